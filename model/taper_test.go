package model_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/linefit/linefit/model"
)

// sOf returns S11, S12, S21 and S22 of an ABCD matrix between real references.
func sOf(m [4]complex128, r1, r2 float64) [4]complex128 {
	a, b, c, d, z1, z2 := m[0], m[1], m[2], m[3], complex(r1, 0), complex(r2, 0)
	den, root := a*z2+b+c*z1*z2+d*z1, 2*cmplx.Sqrt(z1*z2)
	return [4]complex128{(a*z2 + b - c*z1*z2 - d*z1) / den, root * (a*d - b*c) / den, root / den, (-a*z2 + b - c*z1*z2 + d*z1) / den}
}

func sameS(t *testing.T, what string, got model.Chain, want [4]complex128, r2, tolerance float64) {
	t.Helper()
	const r1 = 50
	for k, s := range sOf(want, r1, r2) {
		within(t, fmt.Sprintf("%s: S%d%d", what, k/2+1, k%2+1), got.S(complex(r1, 0), complex(r2, 0))[k], s, tolerance)
	}
}

func times(a, b [4]complex128) [4]complex128 {
	return [4]complex128{a[0]*b[0] + a[1]*b[2], a[0]*b[1] + a[1]*b[3], a[2]*b[0] + a[3]*b[2], a[2]*b[1] + a[3]*b[3]}
}

// taperFrequencies run from 0 Hz to 300 wavelengths of a metre of air.
func taperFrequencies() []float64 {
	freq := []float64{0}
	for f := 1e6; f < 9e10; f *= 1.31 {
		freq = append(freq, f)
	}
	return freq
}

func TestExponentialTaperIsItsClosedForm(t *testing.T) {
	for _, far := range []float64{5, 50, 100, 600} {
		line := newLine(t, fmt.Sprint("taper:ac6la:exponential vf=1 zn=50 zn_end=", far))
		for _, f := range taperFrequencies()[1:] {
			// With Z0 = 50 exp(2kx), V/sqrt(Z0) and I sqrt(Z0) obey equations with constant coefficients.
			k, g := complex(math.Log(far/50)/2, 0), complex(0, 2*pi*f/c)
			q := cmplx.Sqrt(g*g + k*k)
			ch, sh, ratio, mean := cmplx.Cosh(q), cmplx.Sinh(q)/q, cmplx.Exp(k), complex(math.Sqrt(50*far), 0)
			want := [4]complex128{(ch + k*sh) / ratio, g * sh * mean, g * sh / mean, (ch - k*sh) * ratio}
			sameS(t, fmt.Sprintf("to %g ohm at %g Hz", far, f), line.Chain(f), want, far, 2e-5)
		}
	}
}

func TestLinearTaperIsItsClosedForm(t *testing.T) {
	for _, far := range []float64{2, 100, 1000} {
		line := newLine(t, fmt.Sprint("taper:ac6la vf=1 zn=50 zn_end=", far))
		for _, f := range taperFrequencies()[1:] {
			// With u = beta Z0 / |dZ0/dx|, the current is a Bessel function of order 0, and the voltage Z0 times one of order 1.
			solutions := func(z0 float64) [4]complex128 {
				u, by := 2*pi*f/c*z0/math.Abs(far-50), complex(0, -math.Copysign(z0, far-50))
				return [4]complex128{by * complex(math.J1(u), 0), by * complex(math.Y1(u), 0), complex(math.J0(u), 0), complex(math.Y0(u), 0)}
			}
			m := solutions(far)
			det := m[0]*m[3] - m[1]*m[2]
			want := times(solutions(50), [4]complex128{m[3] / det, -m[1] / det, -m[2] / det, m[0] / det})
			sameS(t, fmt.Sprintf("to %g ohm at %g Hz", far, f), line.Chain(f), want, far, 2e-5)
		}
	}
}

// Klopfenstein's reflection is that of small steps, so the step here is small.
func TestKlopfensteinTaperHasEqualRipples(t *testing.T) {
	for _, ripple := range []float64{0.01, 0.05, 0.3} {
		line := newLine(t, fmt.Sprint("taper:ac6la:klopfenstein vf=1 zn=50 zn_end=55 ripple=", ripple))
		step, a := math.Log(55.0/50)/2, math.Acosh(1/ripple)
		for radians := 0.0; radians < 40; radians += 0.37 {
			want := complex(step*ripple, 0) * cmplx.Rect(1, -radians) * cmplx.Cos(cmplx.Sqrt(complex(radians*radians-a*a, 0)))
			within(t, fmt.Sprintf("ripple %g: S11 at %.2f rad", ripple, radians), line.Chain(radians*c/(2*pi)).S(50, 55)[0], want, 6e-5)
		}
	}
}

func TestLossyTaperIsTheLimitOfAStaircase(t *testing.T) {
	taper := newLine(t, "taper:microstrip-wideband w=8mm w_end=0.4mm h=1.6mm epr=4.4 tand=0.02 tand_end=0.005 length=0.1")
	const steps = 2000
	for _, f := range []float64{0, 1e8, 5e9} {
		want := [4]complex128{1, 0, 0, 1}
		step := newLine(t, "microstrip-wideband h=1.6mm epr=4.4 length=50um")
		for k := range steps {
			x := (float64(k) + 0.5) / steps
			must(t, step.Set("w", 8e-3-7.6e-3*x))
			must(t, step.Set("tand", 0.02-0.015*x))
			s := step.Chain(f)
			want = times(want, [4]complex128{s.A / s.E, s.B / s.E, s.C / s.E, s.D / s.E})
		}
		sameS(t, fmt.Sprint(f, " Hz"), taper.Chain(f), want, 50, 2e-5)
	}
}

// A sweep runs on the vector kernel, in more than one row here, and a single frequency does not.
func TestTaperIsTheSameInASweep(t *testing.T) {
	line, freq := newLine(t, "taper:ac6la zn=50 zn_end=300 k1=0.4 length=1"), slices.Repeat(taperFrequencies(), 2)
	swept := make([]model.Chain, len(freq))
	line.Model.Chain(line.Params.Values(), freq, swept)
	for i, f := range freq {
		for k, want := range line.Chain(f).S(50, 300) {
			within(t, fmt.Sprint("element ", k, " at ", f, " Hz"), swept[i].S(50, 300)[k], want, 1e-9)
		}
	}
}

// The number of slices changes many times in this range. A jump there would show in the third difference.
func TestTaperIsSmoothInItsParameters(t *testing.T) {
	line := newLine(t, "taper:ac6la zn=50 zn_end=200")
	var s [4]complex128
	for k := range 6000 {
		must(t, line.Set("length", 0.2+3e-4*float64(k)))
		s = [4]complex128{s[1], s[2], s[3], line.Chain(1e8).S(50, 200)[0]}
		if third := cmplx.Abs(s[3] - 3*s[2] + 3*s[1] - s[0]); k >= 3 && third > 2e-8 {
			t.Fatalf("at %g m the third difference is %g", valueOf(line, "length"), third)
		}
	}
}

func TestTaperFollowsItsNearValues(t *testing.T) {
	line := newLine(t, "taper:ac6la zn=75 vf=0.5 vf_end=1 length=3")
	near(t, "zn_end", valueOf(line, "zn_end"), 75, 0)
	near(t, "delay", pathOf(line).Delay(), 3/c*2*math.Ln2, 1e-9)
	in, out := pathOf(line).Ends()
	near(t, "vf at the input", valueOf(in, "vf"), 0.5, 0)
	near(t, "vf at the output", valueOf(out, "vf"), 1, 0)

	if w := pathOf(line).Check(1e6, 1e9); len(w) != 0 {
		t.Errorf("warnings %v", w)
	}
	if w := pathOf(line).Check(1e6, 1e13); len(w) != 1 {
		t.Errorf("at 140,000 wavelengths the warnings are %v", w)
	}
}

func BenchmarkTaper(b *testing.B) {
	line := newLine(b, "taper:ac6la zn=50 zn_end=100 k1=0.4")
	freq, out := make([]float64, 401), make([]model.Chain, 401)
	for i := range freq {
		freq[i] = 1e6 * float64(i)
	}
	for b.Loop() {
		line.Model.Chain(line.Params.Values(), freq, out)
	}
}
