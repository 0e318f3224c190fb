package profile

import (
	"math"
	"testing"

	"github.com/linefit/linefit/internal/refdata"
	"github.com/linefit/linefit/touchstone"
)

// measured reads one of the reference files beside the checkout.
func measured(t testing.TB, name string) *touchstone.Network { return reference(t, "measured", name) }

func reference(t testing.TB, folder, name string) *touchstone.Network {
	t.Helper()
	n, err := touchstone.ReadFile(refdata.Path(t, folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func benchmark(b *testing.B, n *touchstone.Network, options Options) {
	b.ReportAllocs()
	var r *Result
	for b.Loop() {
		r = mustFit(b, n, options)
	}
	b.ReportMetric(r.RMS, "rms")
}

func BenchmarkCoax100Sections(b *testing.B) {
	benchmark(b, measured(b, "coax-10m.s2p"), Options{Sections: 100})
}

func BenchmarkFault(b *testing.B) {
	benchmark(b, noisy(onePort(stretches(50, 20, 47.5, 0.3, 50, 29.7), 0, linear(1e6, 100e6, 401)), 1e-3, 1), Options{})
}

// The band resolves 1,500 cells, so the sections are capped.
func BenchmarkLongCable(b *testing.B) {
	benchmark(b, noisy(twoPort(stretches(50, 20, 47.5, 0.3, 50, 29.7), 50, linear(1e6, 3e9, 10001)), 1e-3, 1), Options{})
}

// A line with more strong steps than an outline may have is the slowest kind.
func BenchmarkCrowded(b *testing.B) {
	var parts []float64
	for i := range 36 {
		parts = append(parts, 50+8*math.Sin(float64(i*i)), 1.3)
	}
	benchmark(b, noisy(twoPort(stretches(parts...), 50, linear(1e6, 100e6, 201)), 1e-3, 1), Options{})
}
