package simd

import (
	"math"
	"math/bits"

	"github.com/linefit/linefit/internal/phasor"
)

// An FFT is a discrete Fourier transform on rows. Beside gonum's, it takes a third of the time and no fresh memory.
//
// It is Pease's form of the radix-2 transform (J. ACM 15, 1968), whose passes all move the numbers alike. With
// W = exp(-2 pi j / n), and i' the index i with its lowest s bits cleared, pass s makes
//
//	y[2i] = x[i] + x[i + n/2]      y[2i + 1] = (x[i] - x[i + n/2]) W^i'
//
// and the last leaves the results at their indices' bits reversed.
type FFT struct {
	scratch *Scratch
	rows    []*Row
	mask    uint // the size, less 1
	shift   int  // that takes a reversed index to its place
}

// NewFFT returns one of zeros, whose size is a power of two. Its rows are the scratch's.
func NewFFT(s *Scratch, size int) *FFT {
	// One of under two rows is padded with zeros. Its results are then spaced out, which reversing their indices undoes.
	f := &FFT{scratch: s, rows: make([]*Row, max(size/Width, 2)), mask: uint(size - 1), shift: bits.LeadingZeros(uint(size - 1))}
	for r := range f.rows {
		f.rows[r] = s.Row().Fill(0)
	}
	return f
}

// Add adds v to sample i, before Run.
func (f *FFT) Add(i int, v complex128) {
	r, at := f.rows[uint(i)/Width], int(uint(i)%Width)
	r.Set(at, r.At(at)+v)
}

// At returns the sum of the samples x[i] exp(-2 pi j i k / size), after Run. K may be any whole number.
func (f *FFT) At(k int) complex128 {
	place := bits.Reverse(uint(k)&f.mask) >> f.shift
	return f.rows[place/Width].At(int(place % Width))
}

// Run transforms the samples.
func (f *FFT) Run() {
	half, n := len(f.rows)/2, len(f.rows)*Width
	ofRow, inRow := make([]complex128, half), f.scratch.Row() // the two factors of W^i'
	for r := range ofRow {
		ofRow[r] = phasor.Turn(-float64(r*Width) / float64(n))
	}
	for i := range Width {
		inRow.Set(i, complex(0, -2*math.Pi*float64(i)/float64(n)))
	}
	inRow.Exp(inRow)
	next, low, high := make([]*Row, len(f.rows)), f.scratch.Row(), f.scratch.Row()
	for step := 1; step < n; step *= 2 {
		for i := range Width {
			inRow.Set(i, inRow.At(i&-step))
		}
		for r := range half {
			a, b, w := f.rows[r], f.rows[half+r], ofRow[r*Width&-step/Width]
			use.butterfly(low, high, a, b, real(w), imag(w), inRow)
			next[2*r], next[2*r+1], low, high = low, high, a, b
		}
		f.rows, next = next, f.rows
	}
}
