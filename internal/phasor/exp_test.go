package phasor

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestExpAgreesWithTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		g := complex(rng.NormFloat64()*math.Pow(10, 2-6*rng.Float64()), rng.NormFloat64()*math.Pow(10, 6.5-10*rng.Float64()))
		if got, want := Exp(g), cmplx.Exp(g); !(cmplx.Abs(got-want) <= 4e-15*cmplx.Abs(want)) {
			t.Fatalf("exp(%v) = %v, want %v", g, got, want)
		}
	}
	if Exp(0) != 1 || Exp(-5000+3i) != 0 {
		t.Errorf("no loss gives %v, and a huge one %v", Exp(0), Exp(-5000+3i))
	}
}

func BenchmarkExp(b *testing.B) {
	var sum complex128
	for name, exp := range map[string]func(complex128) complex128{"own": Exp, "library": cmplx.Exp} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				sum += exp(complex(0.1, 0.37*float64(i&1023)))
			}
		})
	}
}
