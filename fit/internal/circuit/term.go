package circuit

import (
	"gonum.org/v1/gonum/floats"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/simd"
)

// Errors are small errors of known shape and unknown real amplitudes, that are added to a trace.
type Errors struct {
	Sources []Source
	Band    [2]float64 // Hz, over which the modes run
}

// A Source is the terms that ride on one carrier. That is the product of its traces, or 1 if it has none.
type Source struct {
	Carrier [][]complex128
	Terms   []Term
}

// A Term adds amplitude Factor carrier mode to a trace.
type Term struct {
	Amplitude int // its place among the problem's amplitudes
	Factor    complex128
	Mode      Mode
}

// A Mode is a real function of frequency: the [Legendre] polynomial of its number over a band, or Rising.
// Beyond the band, where nothing is known of it, it stays level.
type Mode int

const (
	// SlowModes is the number of polynomials that make up a slow change with frequency. Mode 0 is a constant.
	SlowModes = 5
	// Rising is in proportion to the frequency, and 1 at the top of the band.
	Rising Mode = SlowModes
)

// Legendre returns the first Legendre polynomials at x, scaled to an rms of 1 between -1 and 1.
func Legendre(x float64) (p0, p1, p2, p3, p4 float64) {
	const root3, root5, root7 = 1.7320508075688772, 2.23606797749979, 2.6457513110645907
	xx := x * x
	return 1, root3 * x, root5 * (1.5*xx - 0.5), root7 * x * (2.5*xx - 1.5), 3 * (xx*(4.375*xx-3.75) + 0.375)
}

// modes holds each Mode over one band, at the frequencies of a block.
type modes struct {
	band [2]float64 // zero until they are needed
	rows [Rising + 1]row
}

// modesOver returns the rows of the modes, which last until it is called for another band.
func (b *block) modesOver(band [2]float64) *[Rising + 1]row {
	m := &b.modes.rows
	if b.modes.band == band {
		return m
	}
	b.modes.band = band
	middle, perHertz, perTop := (band[0]+band[1])/2, 2/(band[1]-band[0]), 1/band[1]
	for i, f := range b.freq {
		if f < band[0] {
			f = band[0]
		} else if f > band[1] {
			f = band[1]
		}
		m[0][i], m[1][i], m[2][i], m[3][i], m[4][i] = Legendre((f - middle) * perHertz)
		m[Rising][i] = f * perTop
	}
	for k := range m {
		clear(m[k][len(b.freq):BlockSize])
	}
	return m
}

// AddTo adds the errors, at the given amplitudes, to a trace at the frequencies freq (Hz).
func (e Errors) AddTo(trace []complex128, freq, amplitudes []float64) {
	k := getKernel()
	defer k.release()
	for from := 0; from < len(trace); from += BlockSize {
		k.setFrequencies(freq[from:min(from+BlockSize, len(freq))])
		s := k.Row().Load(trace[from:])
		k.addTerms(s, k.terms(e, from), amplitudes)
		s.Store(trace[from:])
	}
}

// A shaped is a term on one block, with its carrier times its mode.
type shaped struct {
	Term
	shape *row
}

// terms returns those of the block that begins at point from. The list lasts until the next call.
func (k *kernel) terms(e Errors, from int) []shaped {
	k.shaped = k.shaped[:0]
	for _, source := range e.Sources {
		modes, carrier := k.modesOver(e.Band), k.Row()
		source.load(k.Scratch, carrier, from)
		shape, mode := carrier, Mode(0)
		for _, t := range source.Terms {
			if t.Mode != mode {
				shape, mode = k.Row().Mul(carrier, &modes[t.Mode]), t.Mode
			}
			k.shaped = append(k.shaped, shaped{t, shape})
		}
	}
	return k.shaped
}

// addTerms adds them to s. A real and an imaginary part that share their shape are added at once.
func (k *kernel) addTerms(s *row, terms []shaped, amplitudes []float64) {
	var size complex128
	spare := k.Row()
	for i, t := range terms {
		if size += phasor.Scale(t.Factor, amplitudes[t.Amplitude]); i+1 == len(terms) || terms[i+1].shape != t.shape {
			s.AddScaled(1, spare.Scale(size, t.shape))
			size = 0
		}
	}
}

// load sets carrier to the source's, from the given point on.
func (s Source) load(scratch *simd.Scratch, carrier *row, from int) {
	if len(s.Carrier) == 0 {
		carrier.Fill(1)
		return
	}
	carrier.Load(s.Carrier[0][from:])
	for _, trace := range s.Carrier[1:] {
		carrier.Mul(carrier, scratch.Row().Load(trace[from:]))
		scratch.Used--
	}
}

// Power returns the mean square of the carrier.
func (s Source) Power() (sum float64) {
	if len(s.Carrier) == 0 {
		return 1
	}
	scratch, n := simd.GetScratch(), len(s.Carrier[0])
	defer scratch.Release()
	carrier := scratch.Row()
	for from := 0; from < n; from += BlockSize {
		s.load(scratch, carrier, from)
		count := min(n-from, BlockSize)
		re, im := carrier[:count], carrier[BlockSize:][:count]
		sum += floats.Dot(re, re) + floats.Dot(im, im)
	}
	return sum / float64(n)
}
