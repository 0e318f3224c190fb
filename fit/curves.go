package fit

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/touchstone"
)

// fileResults returns each file's part of the result, and the rms of all.
func (s *solution) fileResults() (list []File, rms float64) {
	best := s.best()
	_, hidesDelay := s.layout.hides()
	var sum, count float64
	for i, f := range s.files {
		out := File{
			Path: f.network.Name, End: best.Ends[i].String(), Unmeasured: f.unmeasured, Points: len(f.Sweep.Freq),
			Length: s.length(i).Value, Delay: s.estimate(lineDelay(i)).as("", "", "", !hidesDelay).Value,
			respond: func() *touchstone.Network { return s.response(i) },
		}
		response := best.WithErrors(s.data, i, f.Sweep.Freq, s.bare[i])
		for _, t := range f.Sweep.Traces {
			curve := newCurve(f.Sweep, t, response[t.Kind])
			if t.Kind == sweep.Through || best.Ends[i].Reflects() {
				curve.Delay = best.Ends[i].Passes() * best.TotalDelay(i)
			}
			out.RMS += phasor.Power(s.residual(curve, nil))
			curve.Noise = curve.noise(s.residual(curve, s.glitches[i]))
			out.Traces, out.Curves = append(out.Traces, t.Name), append(out.Curves, curve)
		}
		sum, count = sum+out.RMS*float64(out.Points), count+float64(out.Points*len(out.Traces))
		out.RMS = math.Sqrt(out.RMS / float64(len(out.Traces)))
		list = append(list, out)
	}
	return list, math.Sqrt(sum / count)
}

func newCurve(s *sweep.Sweep, t sweep.Trace, fitted []complex128) Curve {
	c := Curve{Name: t.Name, Freq: s.Freq, Measured: t.Data, Fitted: fitted, Scalar: s.Scalar}
	if c.Scalar {
		c.Fitted = make([]complex128, len(fitted))
		for k, v := range fitted {
			c.Fitted[k] = cmplx.Rect(cmplx.Abs(v), cmplx.Phase(t.Data[k]))
		}
	}
	return c
}

// residual returns a curve's. It lasts until the next call: fresh memory for each would cost more than the arithmetic.
func (s *solution) residual(c Curve, glitches []float64) []complex128 {
	s.scratch = slices.Grow(s.scratch[:0], len(c.Freq))
	return c.residual(s.scratch[:len(c.Freq)], glitches)
}

// residual fills r with Fitted - Measured, and zeros at the glitches (Hz), and returns it.
func (c *Curve) residual(r []complex128, glitches []float64) []complex128 {
	for k := range r {
		r[k] = c.Fitted[k] - c.Measured[k]
	}
	for _, hertz := range glitches {
		k, _ := slices.BinarySearch(c.Freq, hertz)
		r[k] = 0
	}
	return r
}

// noise returns the rms of the part of the curve's residual r that is random from point to point. It changes r.
func (c *Curve) noise(r []complex128) float64 {
	square := min(phasor.White(r), phasor.Power(r))

	// A smooth error in the main wave turns with that wave, and would pass for noise in a coarse sweep.
	if c.Delay > 0 {
		for k, s := range c.Fitted {
			r[k] *= phasor.Scale(cmplx.Conj(s), 1/math.Sqrt(phasor.Norm(s)+1e-300))
		}
		if turned := phasor.White(r); turned > 0 {
			square = min(square, turned)
		}
	}
	return math.Sqrt(square)
}

// response returns the fitted circuit as a network like a file's. A line on one port gives a one-port.
func (s *solution) response(file int) *touchstone.Network {
	f := s.files[file]
	freq, ref := f.network.Freq, f.Sweep.Ref
	r := s.best().AsMeasured(s.data, file, freq)
	if !f.Through {
		n := touchstone.New(freq, []float64{ref[0]})
		copy(n.S, r[sweep.Input])
		return n
	}
	n := touchstone.New(freq, []float64{ref[0], ref[1]})
	for k := range freq {
		copy(n.Matrix(k), []complex128{r[sweep.Input][k], r[sweep.Through][k], r[sweep.Through][k], r[sweep.Output][k]})
	}
	return n
}
