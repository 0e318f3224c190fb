package profile

import (
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/fit/internal/start"
	"github.com/linefit/linefit/model"
)

const (
	// spliceStep is the least reflection at which a change of cable is tried: that of 50 to 55 ohm.
	spliceStep = 0.05
	// boardBand is the frequency (Hz) below which no common line's permittivity changes enough to matter.
	boardBand = 1e9
	// adapterWaves is the length of an adapter to start from, in wavelengths at the top of the band.
	adapterWaves = 1.0 / 16
)

// revisions returns the changes that no echo suggests: to either end, to the kind of a flaw, and to the kind of cable.
func (s *search) revisions(a account) []account {
	causal := a.Lines[0].Model.Name != dispersiveModel
	recasts := s.recasts(a, causal)
	if len(a.Flaws) > crowd && s.err == nil {
		recasts, s.err = infer.Promising(s.ctx, s.data, s.prepared(recasts), mostRecasts)
	}
	list := slices.Concat(s.otherEnds(a), recasts, s.withAdapter(a))
	if spliced := slices.ContainsFunc(a.Flaws, func(f circuit.Flaw) bool { return f.Kind == circuit.Splice }); !spliced && !endless(&a) {
		list = append(list, s.withOtherCable(a, causal))
	}
	return list
}

// recasts returns the line with each flaw in turn as each other kind that it could be.
func (s *search) recasts(a account, causal bool) (list []account) {
	steps, resistors := a.Clone(), 0
	for i, f := range a.Flaws {
		z, reflection := impedanceAt(&a, f.Place), reflectionOf(&a, f, s.Sweep.Top())
		recastIf := func(worth bool, kind circuit.FlawKind) {
			if worth {
				list = append(list, a.Clone())
				list[len(list)-1].Flaws[i] = flawLike(kind, stepLike(f, z, s.Sweep.Top()*a.Delay(0)), f.Place, z)
			}
		}
		recastIf(f.Resists() || f.Kind == circuit.Spot && reflection > strong, circuit.Jump)
		recastIf(f.Kind == circuit.Jump && reflection > faintResistor && !endless(&a), circuit.Series)
		recastIf((f.Kind == circuit.Jump || f.Resists()) && reflection > spliceStep && causal, circuit.Splice)
		if f.Resists() {
			steps.Flaws[i], resistors = flawLike(circuit.Jump, stepLike(f, z, 0), f.Place, z), resistors+1
		}
	}
	if resistors > 1 { // two can make up for each other, so that neither will change alone
		list = append(list, steps)
	}
	return list
}

// withAdapter returns the line with a strong mismatch at port 1 moved a little way in, as an adapter would move it. A
// scan is blind to that, since a step so near the port does little that the line's own impedance does not.
func (s *search) withAdapter(a account) []account {
	first, adapter := sectionsOf(&a)[0], adapterWaves/s.Sweep.Top()
	step := math.Log(first.z / s.Sweep.Ref[0])
	if math.Abs(math.Tanh(step/2)) < strong || first.to < 2*adapter || len(a.Flaws) >= mostFlaws {
		return nil
	}
	a = withFlaw(a, circuit.Flaw{Kind: circuit.Jump, Place: adapter / a.Delay(0), Size: step})
	paramOf(&a, "zn").Value = s.Sweep.Ref[0]
	return []account{a}
}

// dispersiveModel is that of a board, whose permittivity changes with frequency, and of a simulation whose loss adds no delay.
const dispersiveModel = "datasheet"

// withOtherCable returns the account with a dispersive line in place of a causal one, or the reverse.
func (s *search) withOtherCable(a account, dispersive bool) account {
	a = a.Clone()
	zn, delay := a.Lines[0].Nominal()
	line := start.UsualCable(zn, delay, s.Expected)
	if dispersive {
		length, _ := line.Length()
		line, _ = model.New(dispersiveModel) // it is built in
		for _, p := range line.Params {
			switch p.Name {
			case "epr":
				p.Value, p.Free = 1/(infer.UsualVelocity*infer.UsualVelocity), false
			case "length":
				p.Value, p.Free = length, true
			case "epr_slope":
				p.Free = s.Sweep.Top() > boardBand
			}
		}
	}
	if start.Match(s.ctx, []start.Target{{Line: line, Like: a.Lines[0], Lo: s.data.Band[0], Hi: s.data.Band[1]}}) == nil {
		a.Lines[0] = line
	}
	return a
}
