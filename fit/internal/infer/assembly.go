package infer

import (
	"fmt"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/units"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// A group is priors that the data widen together: where one term of an adapter is large, so may the others be.
type group int

const (
	nearAdapter group = iota
	farAdapter
	endOffsets
	reflectionErrors
	standardErrors
	portMismatch
	gainErrors
	phaseErrors
	lineUnevenness
	lineDispersion
	sectionRipples
	groups

	ungrouped = groups
)

// A Term is one value of an explanation beside the line's, as a parameter.
type Term struct {
	param.Param
	Rest float64 // the value at which it has no effect; NaN for a load

	home  *float64 // in the explanation
	prior belief
	group group
}

// An assembly is an explanation as circuits. It shares the explanation's lines.
type assembly struct {
	*Explanation
	circuits  []*circuit.Circuit // for each sweep
	terms     []*Term            // those that are fitted
	lineStage int                // the place of the first line, or of the user's first stage, among the stages
	lineFree  param.Set
	free      param.Set // lineFree, and then the terms
}

func assemble(e *Explanation, d Data) *assembly {
	a := &assembly{Explanation: e}
	phased := slices.ContainsFunc(d.Sweeps, func(s *sweep.Sweep) bool { return !s.Scalar })
	farPlace := "the far end"
	if slices.ContainsFunc(e.Ends, End.Transmits) {
		farPlace = "port 2"
	}
	near := a.adapter(0, "port 1", d.Sweeps[0].Ref[0], phased)
	var far []circuit.Stage
	if !e.NoLine && slices.ContainsFunc(e.Ends, func(end End) bool { return end.Kind != Matched }) {
		far = a.adapter(1, farPlace, d.Sweeps[0].Ref[1], phased)
		slices.Reverse(far)
	}
	phase, gain := a.tracking(d, phased)
	asStage := a.dispersion(d, phased)
	a.lineStage = len(near)

	for i, s := range d.Sweeps {
		c := &circuit.Circuit{Ref: s.Ref, Stages: slices.Clone(near), Inverted: e.Ends[i].Kind == Inverted, Phase: phase, Gain: gain}
		switch {
		case e.NoLine:
		case e.Ladder:
			c.Stages = append(c.Stages, a.ladder(d))
		case e.Ends[i].Kind == Matched:
			c.Stages = append(c.Stages, a.between(i, asStage)...)
		default:
			c.Stages = slices.Concat(c.Stages, a.between(i, asStage), far, a.offset(i, s))
		}
		a.terminate(c, i, d.Band[1])
		a.circuits = append(a.circuits, c)
		if !e.NoLine {
			a.lineFree = circuit.AppendFree(a.lineFree, e.Lines[i].Params...)
		}
	}
	a.free = slices.Clone(a.lineFree)
	for _, t := range a.terms {
		a.free = append(a.free, &t.Param)
	}
	return a
}

// add completes a term from the value at its home, and returns its parameter.
func (a *assembly) add(t Term, free bool) *param.Param {
	if t.Value, t.Free = *t.home, free; t.prior.knee == 0 {
		t.Typical, t.Rest = t.prior.spread, t.prior.centre
	}
	if free {
		a.terms = append(a.terms, &t)
	}
	return &t.Param
}

// keep copies the terms' values into the explanation.
func (a *assembly) keep() {
	for _, t := range a.terms {
		*t.home = t.Value
	}
}

// leadSpread is the usual delay of an adapter on this line.
func (a *assembly) leadSpread() float64 {
	shortest := math.Inf(1)
	for i := range a.Lines {
		if delay := a.Delay(i); delay > 0 {
			shortest = min(shortest, delay)
		}
	}
	return 1 / math.Hypot(1/adapterDelay, 1/(adapterShare*shortest))
}

// adapter returns the stages between a port and the line. Magnitudes alone say too little to fit them.
func (a *assembly) adapter(side int, place string, ref float64, phased bool) (stages []circuit.Stage) {
	values, g := &a.Adapters[side], nearAdapter+group(side)
	if a.NoLine {
		g = ungrouped // or it could grow into a line
	}
	term := func(home *float64, name, unit, doc string, prior belief, lo, hi float64, free bool) *param.Param {
		p := param.Param{Name: name + "12"[side:side+1], Unit: unit, Doc: doc + " at " + place, Lo: lo, Hi: hi}
		return a.add(Term{Param: p, home: home, prior: prior, group: g}, free)
	}
	if free := a.Free.Leads && phased; free || values.Delay != 0 {
		if values.Z == 0 {
			values.Z = ref
		}
		stages = append(stages, circuit.Lead{
			Delay: term(&values.Delay, "delay", "s", "short line", belief{spread: a.leadSpread()}, -deepestPlane, math.Inf(1), free),
			Z:     term(&values.Z, "z", "ohm", "impedance of the short line", belief{centre: ref, spread: adapterMismatch * ref}, ref/4, 4*ref, free),
		})
	}
	if free := a.Free.Lumped && phased; free || values.L != 0 || values.C != 0 {
		stages = append(stages,
			circuit.SeriesL(term(&values.L, "L", "H", "series inductance", belief{spread: adapterInductance}, 0, math.Inf(1), free)),
			circuit.ShuntC(term(&values.C, "C", "F", "shunt capacitance", belief{spread: adapterCapacitance}, 0, math.Inf(1), free)))
	}
	return stages
}

// tracking returns the constant errors of the transmission, or nil where there is none to measure.
func (a *assembly) tracking(d Data, phased bool) (phase, gain *param.Param) {
	if !slices.ContainsFunc(d.Sweeps, func(s *sweep.Sweep) bool { return s.Find(sweep.Through) != nil }) {
		return nil, nil
	}
	const quadrant = 100 // degrees; further round, the through is inverted
	spread := trackingShare * d.directivity()
	phase = a.add(Term{
		Param: param.Param{Name: "phase", Unit: "deg", Doc: "constant phase error of the transmission", Lo: -quadrant, Hi: quadrant},
		home:  &a.Phase, prior: belief{spread: spread * 180 / math.Pi}, group: phaseErrors,
	}, a.Free.Tracking && phased)
	gain = a.add(Term{
		Param: param.Param{Name: "gain", Unit: "dB", Doc: "constant gain error of the transmission"},
		home:  &a.Gain, prior: belief{spread: spread * units.DBPerNeper}, group: gainErrors,
	}, a.Free.Tracking)
	return phase, gain
}

// dispersion returns how to make a stage of a line, with the terms by which its phase departs from its model's.
// That changes over an octave or so, and so has the less in its higher modes the narrower the band is.
func (a *assembly) dispersion(d Data, phased bool) func(*model.Line) circuit.Stage {
	if !a.Free.Dispersion || !phased || a.NoLine {
		return func(line *model.Line) circuit.Stage { return circuit.Line{Of: line} }
	}
	lo, hi := d.Band[0], d.Band[1]
	var amplitudes param.Set
	for k := range a.dispersed {
		prior := belief{spread: dispersion * math.Pow(1-lo/hi, float64(k)) / float64(k+1)}
		amplitudes = append(amplitudes, a.add(Term{home: &a.dispersed[k], prior: prior, group: lineDispersion}, true))
	}
	return func(line *model.Line) circuit.Stage {
		return circuit.Dispersive{Of: line, Amplitudes: amplitudes, Band: d.Band}
	}
}

// offset returns the stage by which a sweep's end lies further out than that of the first sweep of the
// same line. Between lines of different lengths it would undo the very thing that they measure.
func (a *assembly) offset(i int, s *sweep.Sweep) []circuit.Stage {
	free := a.Free.Offsets && !s.Scalar && slices.Index(a.Lines, a.Lines[i]) < i
	if !free && a.Ends[i].Offset == 0 {
		return nil
	}
	p := param.Param{Name: fmt.Sprint("offset", i+1), Unit: "s", Doc: fmt.Sprint("extra delay at the far end in file ", i+1)}
	delay := a.add(Term{Param: p, home: &a.Ends[i].Offset, prior: belief{spread: a.leadSpread()}, group: endOffsets}, free)
	return []circuit.Stage{circuit.Lead{Delay: delay, Z: &param.Param{Value: s.Ref[1]}}}
}

// terminate gives the circuit of one sweep its load. Top is the highest frequency, in Hz.
func (a *assembly) terminate(c *circuit.Circuit, i int, top float64) {
	end := &a.Ends[i]
	part := func(home *float64, name, unit, doc string, prior belief, stated float64) *param.Param {
		free := true
		if end.Stated != nil && prior != usualPartLoss {
			prior, free = belief{centre: stated, knee: logarithmic, spread: statedLoadSize}, a.Free.Tolerance && stated > 0
		}
		p := param.Param{Name: fmt.Sprint(name, i+1), Unit: unit, Doc: fmt.Sprint(doc, " at the far end in file ", i+1), Lo: 1e-9 * prior.centre, Hi: 1e9 * prior.centre}
		return a.add(Term{Param: p, Rest: math.NaN(), home: home, prior: prior, group: ungrouped}, free)
	}
	zn := a.FarImpedance(i)
	usualLoad, usualInductance, usualCapacitance := usualResistance, usualReactance, usualReactance
	if a.Ladder {
		usualLoad = loadOrFault
	}
	usualLoad.centre *= zn
	usualInductance.centre = max(usualReactance.centre*zn/(2*math.Pi*top), smallCoil)
	usualCapacitance.centre = max(usualReactance.centre/zn/(2*math.Pi*top), smallCapacitor)
	stated := end
	if end.Stated != nil {
		stated = end.Stated
	}
	resistor := func(prior belief) circuit.Stage {
		return circuit.SeriesR(part(&end.R, "load", "ohm", "resistance", prior, stated.R))
	}
	coil := func() circuit.Stage {
		return circuit.SeriesL(part(&end.L, "load_L", "H", "inductance", usualInductance, stated.L))
	}
	capacitor := func() circuit.Stage {
		return circuit.ShuntC(part(&end.C, "load_C", "F", "capacitance", usualCapacitance, stated.C))
	}
	switch c.End = circuit.Short; end.Kind {
	case Thru, Inverted:
		c.End = circuit.Thru
	case Open:
		c.End = circuit.Open
	case Short:
		if a.Free.Lumped || end.R > 0 {
			p := param.Param{Name: fmt.Sprint("contact", i+1), Unit: "ohm", Doc: fmt.Sprint("resistance of the short in file ", i+1), Hi: math.Inf(1)}
			c.Stages = append(c.Stages, circuit.SeriesR(a.add(Term{Param: p, home: &end.R, prior: belief{spread: contactResistance}, group: ungrouped}, a.Free.Lumped)))
		}
	case Resistor:
		c.Stages, c.End.Load = append(c.Stages, resistor(usualLoad)), complex(0, end.x)
	case ResistorAndL:
		c.Stages = append(c.Stages, resistor(usualLoad), coil())
	case ResistorAndC:
		c.Stages = append(c.Stages, capacitor(), resistor(usualLoad))
	case Coil:
		c.Stages = append(c.Stages, resistor(usualPartLoss), coil())
	case Capacitor:
		c.Stages, c.End = append(c.Stages, resistor(usualPartLoss), capacitor()), circuit.Open
	case Resonant, Wire:
		c.Stages, c.End = append(c.Stages, a.antenna(end)...), circuit.Open
	}
}

// Response returns what the explanation's circuit gives for one of the sweeps, at any frequencies. Its line is the model's.
func (e Explanation) Response(d Data, sweep int, freq []float64) circuit.Response {
	e.Ends, e.Free.Dispersion = slices.Clone(e.Ends), false
	return assemble(&e, d).circuits[sweep].Response(freq)
}

// InAdapter reports whether the term is part of an adapter.
func (t *Term) InAdapter() bool { return t.group == nearAdapter || t.group == farAdapter }
