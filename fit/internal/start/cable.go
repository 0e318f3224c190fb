package start

import (
	"math"
	"sync"

	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/internal/units"
	"github.com/linefit/linefit/model"
)

// The generic cable is an AC6LA line of the usual velocity, whose length stands for its delay.
// These are the places of its parameters.
const (
	atZn = iota
	atVF
	atK0
	atK1
	atK2
	atLength
)

const (
	speed = infer.UsualVelocity * model.C0 // m/s
	// leastK1 keeps the skin loss (dB/100 ft) off zero, where beside k0 it has no gradient to leave by.
	leastK1 = 1e-4
)

// generic returns the generic cable's model, which must not be changed.
var generic = sync.OnceValue(func() *model.Model {
	line, _ := model.New("ac6la") // it is built in
	return line.Model
})

// Cable returns a generic cable of the given impedance (ohm) and one-way delay (s), whose skin effect
// loses so many dB at 1 MHz.
func Cable(zn, delay, skinLoss float64) *model.Line {
	line := generic().New()
	p := line.Params
	p[atZn].Value, p[atZn].Lo, p[atZn].Hi = zn, 1e-3, 1e6
	p[atVF].Value, p[atVF].Free = infer.UsualVelocity, false
	p[atLength].Value, p[atLength].Free, p[atLength].Hi = delay*speed, true, infer.LongestDelay*speed
	p[atK1].Value, p[atK1].Lo = max(skinLoss*units.HundredFeet/(delay*speed), leastK1), leastK1
	return line
}

// withDelay returns a copy of a generic cable with another delay (s), and the same loss in all.
func withDelay(cable *model.Line, delay float64) *model.Line {
	cable = cable.Clone()
	p := cable.Params
	shrink := p[atLength].Get() / (delay * speed)
	p[atLength].Value = delay * speed
	for _, k := range p[atK0 : atK2+1] {
		k.Value = max(k.Value*shrink, k.Lo)
	}
	return cable
}

// withFlatLoss returns a copy of an explanation whose loss at f (Hz) is put down to k0. That is a valley of
// its own, since beside a large k1 a small k0 has next to no effect.
func withFlatLoss(e infer.Explanation, f float64) infer.Explanation {
	e = e.Clone()
	p, root := e.Lines[0].Params, math.Sqrt(f/1e6)
	p[atK0].Value = max(p[atK0].Value, p[atK1].Value*root) + p[atK2].Value*root*root
	p[atK1].Value, p[atK2].Value = p[atK1].Value/2, 0
	return e
}

// withLoad returns an explanation of one open or shorted line as that of an ordinary cable, whose other loss at
// f (Hz) is a resistor's. It reports false if there is no other loss.
func withLoad(e infer.Explanation, f float64) (infer.Explanation, bool) {
	e = e.Clone()
	zn, delay := e.Lines[0].Nominal()
	_, whole := e.Lines[0].Wave(f)
	e.Lines[0] = Cable(zn, delay, infer.UsualSkinLoss(delay))
	_, usual := e.Lines[0].Wave(f)
	e.Lines[0].Params[atLength].Value *= imag(whole) / imag(usual) // the skin effect delays too
	ratio := math.Tanh(real(whole - usual))
	if e.Ends[0].Kind == infer.Open {
		ratio = 1 / ratio
	}
	e.Ends[0] = infer.End{Kind: infer.Resistor, R: zn * ratio}
	return e, real(whole) > 2*real(usual)
}

// skinLoss returns the dB at 1 MHz of a skin effect that loses so many nepers at f (Hz).
func skinLoss(nepers, f float64) float64 { return nepers * units.DBPerNeper / math.Sqrt(f/1e6) }

// explain returns the explanation of one sweep as a cable with an end.
func explain(cable *model.Line, end infer.End) infer.Explanation {
	return infer.Explanation{Lines: []*model.Line{cable}, Ends: []infer.End{end}}
}
