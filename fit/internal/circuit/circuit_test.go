package circuit

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

var freq = []float64{1e5, 3e6, 47e6, 410e6}

func cable(values ...float64) *model.Line {
	line := model.All()[0].New()
	for k, v := range values {
		line.Params[k].Value, line.Params[k].Free = v, true
	}
	return line
}

func free(v float64) *param.Param { return &param.Param{Value: v, Free: true} }

// dispersed is a line that turns 0.2 - 0.3 f / GHz radians more for each neper, from the textbook's cosh and sinh.
type dispersed struct{ *model.Line }

func (d dispersed) Chain(f float64) model.Chain {
	z0, g := d.Wave(f)
	g += complex(0, (0.2-0.3*f/1e9)*real(g))
	return model.Chain{A: cmplx.Cosh(g), B: z0 * cmplx.Sinh(g), C: cmplx.Sinh(g) / z0, D: cmplx.Cosh(g), E: 1}
}

// example is two lines between unlike fixtures and references, with k0 tied to k1.
func example(t *testing.T, end End) (*Circuit, model.Cascade) {
	line := cable(62, 0.7, 0.2, 0.5, 0.004, 3)
	if err := line.Params[2].Tie(line.Params[3], 0.4); err != nil {
		t.Fatal(err)
	}
	second := line.Clone()
	second.Params[0] = line.Params[0]
	c := &Circuit{Ref: [2]float64{50, 75}, End: end, Inverted: true, Phase: free(7), Gain: free(0.2), Stages: []Stage{
		Lead{free(0.3e-9), free(45)}, SeriesL(free(4e-9)), Line{line}, ShuntC(free(2e-12)),
		Dispersive{second, param.Set{free(0.2), free(-0.3 / math.Sqrt(3))}, [2]float64{-1e9, 1e9}}, SeriesR(free(3)),
	}}
	return c, model.Cascade{cable(45, 1, 0, 0, 0, 0.3e-9*model.C0), model.SeriesL(4e-9), line, model.ShuntC(2e-12), dispersed{second}, model.SeriesR(3)}
}

func TestResponseIsTheCascades(t *testing.T) {
	for _, end := range []End{Thru, Open, Short, {Load: 20 - 70i}} {
		c, cascade := example(t, end)
		got := c.Response(freq)
		for k, f := range freq {
			s := cascade.Chain(f).S(50, 75)
			want := []complex128{s[0], -s[2] * cmplx.Rect(math.Pow(10, 0.2/20), 7*math.Pi/180), s[3]}
			if !end.Thru {
				want = []complex128{cascade.Chain(f).Reflection(end.Load, 50)}
			}
			for kind := range want {
				if !(cmplx.Abs(got[kind][k]-want[kind]) < 1e-12) {
					t.Errorf("end %v, kind %d, %g Hz: %v, want %v", end, kind, f, got[kind][k], want[kind])
				}
			}
		}
	}
}

func TestDerivativesAgainstDifferences(t *testing.T) {
	for _, end := range []End{Thru, Open, {Load: 20 - 70i}} {
		c, _ := example(t, end)
		wantDerivatives(t, fmt.Sprint("end ", end), c, 1e-6, 1e-8)
	}
}

// wantDerivatives checks a circuit's derivatives by each free parameter against central differences.
func wantDerivatives(t *testing.T, name string, c *Circuit, relative, absolute float64) {
	t.Helper()
	by := AppendFree(nil, c.Params()...)
	_, slopes := c.Sensitivities(freq, by)
	for j, p := range by {
		u := p.Coordinate(p.Value)
		var sides [2]Response
		for side, sign := range []float64{-1, 1} {
			p.Value = p.FromCoordinate(u * (1 + sign*1e-6))
			sides[side] = c.Response(freq)
		}
		p.Value = p.FromCoordinate(u)
		for kind, trace := range slopes[j] {
			for k, got := range trace {
				got, want := got*complex(u, 0), (sides[1][kind][k]-sides[0][kind][k])/2e-6
				if !(cmplx.Abs(got-want) < relative*cmplx.Abs(want)+absolute) {
					t.Errorf("%s, parameter %d, kind %d, %g Hz: %v, want %v", name, j, kind, freq[k], got, want)
				}
			}
		}
	}
}

// The reference is a cascade of 2000 sections whose impedances follow the mode.
func TestUnevennessAgainstSections(t *testing.T) {
	const sections, depth = 2000, 1e-5
	line, modes := cable(62, 0.7, 0.2, 0.5, 0.004, 3), param.Set{free(0), free(0), free(0), free(0)}
	c := &Circuit{Ref: [2]float64{50, 50}, End: Thru, Stages: []Stage{Uneven{Line{line}, []int{1, 2, 3, 4}, modes}}}
	even, slopes := c.Sensitivities(freq, modes)
	for mode := range modes {
		var cascade model.Cascade
		for i := range sections {
			zn := 62 * math.Exp(depth*math.Cos(float64(mode+1)*math.Pi*(float64(i)+0.5)/sections))
			cascade = append(cascade, cable(zn, 0.7, 0.2, 0.5, 0.004, 3.0/sections))
		}
		for k, f := range freq {
			s := cascade.Chain(f).S(50, 50)
			for kind, v := range []complex128{s[0], s[2], s[3]} {
				if got, want := slopes[mode][kind][k], (v-even[kind][k])/depth; !(cmplx.Abs(got-want) < 1e-3) {
					t.Errorf("mode %d, kind %d, %g Hz: %v, want %v", mode+1, kind, f, got, want)
				}
			}
		}
	}
}

func TestSolveRecoversALineAndAnErrorOfKnownShape(t *testing.T) {
	truth := cable(62, 0.7, 0.2, 0.5, 0.004, 3)
	var f, ramp, ones []float64
	var data []complex128
	for k := range 100 {
		f, ramp, ones = append(f, 1e6*float64(k+1)), append(ramp, float64(k+1)/100), append(ones, 1)
		data = append(data, truth.Chain(f[k]).Reflection(0, 50)+complex(0, 0.01*ramp[k]))
	}
	line := cable(60, 0.701, 0.1, 0.4, 0.002)
	line.Params[5].Value = 3
	c := &Circuit{Ref: [2]float64{50, 50}, End: Short, Stages: []Stage{Line{line}}}
	problem := Problem{Free: AppendFree(nil, c.Params()...), Amplitudes: []float64{0}, Observations: []Observation{
		{Circuit: c, Freq: f, Kind: sweep.Input, Data: data, Complex: ones, Magnitude: ramp, Errors: Errors{Band: [2]float64{1e6, 100e6}, Sources: []Source{{Terms: []Term{{Factor: 1i, Mode: Rising}}}}}},
	}}
	if _, err := problem.Solve(t.Context(), lsq.Settings{Iterations: 20}); err != nil {
		t.Fatal(err)
	}
	want := append(truth.Params.Values(), 0.01)
	for k, got := range append(line.Params.Values(), problem.Amplitudes...) {
		if !(math.Abs(got/want[k]-1) < 1e-6) {
			t.Errorf("value %d is %g, want %g", k, got, want[k])
		}
	}
}

// The cost is that which Observation states, and the solver's steps lead to where that has no slope.
func TestCostOfMagnitudesAndComplexValues(t *testing.T) {
	var freq, ofComplex, ofMagnitude []float64
	var data []complex128
	for k := range 70 {
		freq, data = append(freq, 1e7*float64(k+1)), append(data, cmplx.Rect(0.4, 0.01*float64(k)))
		ofComplex, ofMagnitude = append(ofComplex, 1+float64(k%3)), append(ofMagnitude, float64(k%5))
	}
	for name, o := range map[string]Observation{
		"both": {Complex: ofComplex, Magnitude: ofMagnitude}, "complex": {Complex: ofComplex}, "magnitude": {Magnitude: ofMagnitude},
	} {
		cost := func(ohms float64) (sum float64) {
			for k, f := range freq {
				z := complex(ohms, 2*math.Pi*f*3e-9)
				s := (z - 50) / (z + 50)
				if o.Complex != nil {
					sum += math.Pow(o.Complex[k]*cmplx.Abs(s-data[k]), 2)
				}
				if o.Magnitude != nil {
					sum += math.Pow(o.Magnitude[k]*(cmplx.Abs(s)-cmplx.Abs(data[k])), 2)
				}
			}
			return sum
		}
		ohms := &param.Param{Value: 80, Hi: 1e3, Free: true}
		o.Circuit = &Circuit{Ref: [2]float64{50, 50}, Stages: []Stage{SeriesR(ohms), SeriesL(&param.Param{Value: 3e-9})}, End: Short}
		o.Freq, o.Data = freq, data
		r, err := (&Problem{Observations: []Observation{o}, Free: param.Set{ohms}}).Solve(t.Context(), lsq.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if least := cost(ohms.Value); math.Abs(r.Cost/least-1) > 1e-10 || min(cost(ohms.Value+1e-3), cost(ohms.Value-1e-3)) < least {
			t.Errorf("%s: the cost at %g ohm is given as %g; it is %g, and must be the least", name, ohms.Value, r.Cost, least)
		}
	}
}

// From 500 ohm, the tangent of the reflection points to zero, where the fit is worse than it was.
func TestLeapThatBreaksItsPromiseIsTakenBack(t *testing.T) {
	ohms := &param.Param{Value: 500, Hi: 1e3, Free: true}
	c := &Circuit{Ref: [2]float64{50, 50}, Stages: []Stage{SeriesR(ohms)}, End: Short}
	o := Observation{Circuit: c, Freq: []float64{1e6}, Data: []complex128{0.2 + 1i}, Even: 1}
	if _, err := (&Problem{Observations: []Observation{o}, Free: param.Set{ohms}}).Solve(t.Context(), lsq.Settings{Leap: 0.5}); err != nil {
		t.Fatal(err)
	}
	if math.Abs(ohms.Value-75) > 1e-2 {
		t.Errorf("%g ohm, want 75", ohms.Value)
	}
}
