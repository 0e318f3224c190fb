package wave

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/linefit/linefit/internal/simd"
)

// Lines from a millionth of a radian to 1000, and of any loss, are mixed in each row.
func TestRowsAndSingleValuesAgainstTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		var z, y simd.Row
		for i := range simd.Width {
			g := cmplx.Rect(math.Pow(10, 9*rng.Float64()-6), math.Pi/2*(1-0.3*rng.Float64()))
			z.Set(i, g*50)
			y.Set(i, g/50)
		}
		rows := Propagate(new(simd.Scratch), &z, &y)
		for i := range simd.Width {
			q := z.At(i) * y.At(i)
			g := cmplx.Sqrt(q)
			decay := cmplx.Exp(-g)
			want := [4]complex128{decay * cmplx.Cosh(g), decay * cmplx.Sinh(g) / g, decay * (cmplx.Cosh(g) - cmplx.Sinh(g)/g) / (2 * q), decay}
			if cmplx.Abs(q) < 1e-5 { // where that difference has no digits left
				want[2] = decay * (1.0/6 + q/60)
			}
			var single [4]complex128
			single[0], single[1], single[2], single[3] = At(q)
			for k, got := range [4]complex128{rows.Cosh.At(i), rows.Sinhc.At(i), rows.Slope.At(i), rows.Decay.At(i)} {
				if !(max(cmplx.Abs(got-want[k]), cmplx.Abs(single[k]-want[k])) < 1e-9*cmplx.Abs(want[k])) {
					t.Fatalf("value %d at g = %g is %g in a row and %g alone, want %g", k, g, got, single[k], want[k])
				}
			}
		}
	}
}
