package simd

import (
	"fmt"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func TestFFTAgreesWithGonum(t *testing.T) {
	defer func(was kernels) { use = was }(use)
	random := rand.New(rand.NewPCG(7, 8))
	for _, use = range []kernels{use, plain} {
		for size := 1; size <= 1<<14; size *= 2 {
			ours, samples := NewFFT(new(Scratch), size), make([]complex128, size)
			for range 2 * size {
				i, v := random.IntN(size), complex(random.NormFloat64(), random.NormFloat64())
				samples[i] += v
				ours.Add(i, v)
			}
			ours.Run()
			for k, want := range fourier.NewCmplxFFT(size).Coefficients(nil, samples) {
				if got := ours.At(k); !(cmplx.Abs(got-want) < 1e-11) || ours.At(k-size) != got {
					t.Fatalf("size %d, coefficient %d: %v, want %v", size, k, got, want)
				}
			}
		}
	}
}

func BenchmarkFFT(b *testing.B) {
	for _, size := range []int{256, 4096, 1 << 18} {
		b.Run(fmt.Sprint(size, "/own"), func(b *testing.B) {
			var s Scratch
			for b.Loop() {
				s.Used = 0
				NewFFT(&s, size).Run()
			}
		})
		b.Run(fmt.Sprint(size, "/gonum"), func(b *testing.B) {
			samples := make([]complex128, size)
			for b.Loop() {
				fourier.CoefficientsRadix2(samples)
			}
		})
	}
}
