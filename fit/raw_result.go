package fit

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/warning"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// matchedOhms is the impedance that stands in for the one that raw readings do not show.
const matchedOhms = 50

// matched returns a line with the same propagation constant and parameters, but with an impedance of matchedOhms.
func matched(line *model.Line) *model.Line {
	own, m := line.Model, *line.Model
	m.Derivatives = nil
	if own.Nominal == nil { // it would be read off the new Z and Y
		m.Nominal = func(p []float64) (zn, delay float64) {
			at := model.Line{Model: own}
			for _, v := range p {
				at.Params = append(at.Params, &param.Param{Value: v})
			}
			return at.Nominal()
		}
	}
	m.ZY = func(p, f []float64, z, y []complex128) {
		own.ZY(p, f, z, y)
		for k := range f {
			gammaL := 1i * cmplx.Sqrt(-z[k]*y[k])
			z[k], y[k] = gammaL*matchedOhms, gammaL/matchedOhms
		}
	}
	return &model.Line{Model: &m, Params: line.Params}
}

// solveLine is solve, with a line that has no impedance of its own if the readings were raw.
// It also returns the way to the result, which may take further fits.
func solveLine(ctx context.Context, o Options, measurements []Measurement) (s *solution, finish func() (*Result, error), err error) {
	if err := o.complete(); err != nil {
		return nil, nil, err
	}
	own := o.Line.Model
	if o.Raw {
		if own.Chain != nil {
			return nil, nil, fmt.Errorf("raw readings give one propagation constant, and model %s is no uniform line", own.Name)
		}
		o.Line = matched(o.Line)
	}
	if s, err = solve(ctx, o, measurements); err != nil {
		return nil, nil, err
	}
	return s, func() (_ *Result, err error) {
		if s.conflicts, err = s.priorConflicts(ctx, o, measurements); err != nil {
			return nil, err
		}
		r := s.result()
		if o.Raw {
			r.Line.Sections[0].Model = own
		}
		return s.withPosterior(ctx, r)
	}, nil
}

// widen adds to a result's errors those that the launches' repeatability leaves in gamma, which are too smooth for
// a fit to see. It fits again with gamma moved by each: in phase, in the loss at the bottom, and in that at the top.
func (c *kit) widen(ctx context.Context, f fitter, o Options, r *Result) error {
	turn := func(k int) float64 {
		return math.Pi / 2 * (c.freq[k] - c.freq[0]) / (c.freq[len(c.freq)-1] - c.freq[0])
	}
	for _, shift := range []func(k int) complex128{
		func(k int) complex128 { return complex(0, imag(c.points[k].Slow)) },
		func(k int) complex128 { return complex(real(c.points[k].Slow)*math.Cos(turn(k)), 0) },
		func(k int) complex128 { return complex(real(c.points[k].Slow)*math.Sin(turn(k)), 0) },
	} {
		moved, err := f(ctx, o, c.through(shift))
		if err != nil {
			return err
		}
		for i, e := range r.Params {
			if other, ok := moved.Params.Get(e.Name); ok && moved.Model == r.Model {
				e.reach(other)
			} else if e.Stderr != nil { // so small a change picks another model
				r.Params[i] = e.as(e.Name, e.Unit, e.Doc, false)
			}
		}
		for i, e := range r.Derived {
			e.reach(moved.Derived[i])
		}
		for i, loss := range r.Loss {
			loss.Total.reach(moved.Loss[i].Total)
			loss.Per100m.reach(moved.Loss[i].Per100m)
		}
	}
	return nil
}

// add widens an estimate by an independent error, in place, so that the datasheet's copies follow.
func (e Estimate) add(stderr float64) {
	if e.Stderr != nil {
		*e.Stderr = math.Hypot(*e.Stderr, stderr)
	}
}

// reach adds the distance to another estimate to the error.
func (e Estimate) reach(other Estimate) {
	if e.Value != nil && other.Value != nil {
		e.add(*other.Value - *e.Value)
	}
}

// lossMisfit returns the mean of the loss less the model's, in dB/m, within a quarter of f (Hz) or at the nearest points.
func (p *Propagation) lossMisfit(f float64) float64 {
	from, _ := slices.BinarySearch(p.Freq, 0.75*f)
	to, _ := slices.BinarySearch(p.Freq, 1.25*f)
	from = min(from, len(p.Freq)-sweep.MinPoints)
	to = max(to, from+sweep.MinPoints)
	return stat.Mean(p.Loss[from:to], nil) - stat.Mean(p.FittedLoss[from:to], nil)
}

// describe turns the result for the matched line into that for the kit.
func (c *kit) describe(r *Result) {
	line := r.Line.Sections[0]
	if zn := r.Derived[0]; zn.State != Fixed {
		r.Derived[0] = zn.as(zn.Name, zn.Unit, zn.Doc, false)
		if r.Datasheet != nil {
			r.Datasheet.Differences = slices.DeleteFunc(r.Datasheet.Differences, func(d Difference) bool { return d.Name == zn.Name })
		}
		nominal, _ := line.Nominal()
		r.Warnings = append(r.Warnings, warning.New(warning.NoImpedance,
			"differences of length do not show the impedance; where this result is used as a line, it has the model's %.3g ohm", nominal))
	}
	r.Warnings = append(c.warnings, r.Warnings...)

	p := &Propagation{Freq: c.freq}
	fitted := make([]complex128, len(c.freq))
	for k, f := range c.freq {
		fitted[k] = gammaOf(line, c.span, f)
		p.addGamma(f, c.points[k].Gamma, c.points[k].Stderr, fitted[k])
	}
	for _, loss := range r.Loss {
		off := p.lossMisfit(loss.Freq)
		loss.Total.add(c.span * off)
		loss.Per100m.add(100 * off)
	}
	for _, m := range c.measurements {
		p.Lengths = append(p.Lengths, m.Length)
	}
	r.Propagation, r.Files, r.RMS = p, nil, 0
	for i, m := range c.measurements {
		file := c.file(i, m.Length-slices.Min(p.Lengths), fitted, r.Delay)
		r.Files, r.RMS = append(r.Files, file), math.Hypot(r.RMS, file.RMS/math.Sqrt(float64(len(c.measurements))))
	}
}

// file returns one measurement's part of the result: the transmission of the metres by which it exceeds the
// shortest, without the error boxes. Delay is that of the span, or nil.
func (c *kit) file(i int, extra float64, fitted []complex128, delay *float64) File {
	m := c.measurements[i]
	curve := Curve{Name: "S21", Freq: c.freq}
	for k, p := range c.points {
		curve.Measured = append(curve.Measured, cmplx.Exp(-phasor.Scale(p.Gamma, extra)-p.Residuals[i]))
		curve.Fitted = append(curve.Fitted, cmplx.Exp(-phasor.Scale(fitted[k], extra)))
	}
	out := File{Path: m.Network.Name, End: string(Thru), Traces: []string{curve.Name}, Points: len(c.freq), Length: &m.Length}
	if delay != nil {
		curve.Delay, out.Delay = *delay*extra/c.span, new(*delay*m.Length/c.span)
	}
	curve.Noise = curve.noise(curve.residual(make([]complex128, len(curve.Freq)), nil))
	out.Curves, out.RMS = []Curve{curve}, math.Sqrt(phasor.Power(curve.residual(make([]complex128, len(curve.Freq)), nil)))
	return out
}
