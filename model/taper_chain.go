package model

import (
	"iter"
	"math"
	"math/cmplx"
	"slices"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/simd"
	"github.com/linefit/linefit/internal/wave"
)

// A taper is cut into twice as many slices until its response settles. The method is of fourth order,
// so the error that is left is about a fifteenth of the last change.
const (
	fewestSlices = 4
	mostSlices   = 1 << 15
	settled      = 5e-5 // the largest last change of the response, on the scale of S-parameters
	longestSlice = 2.0  // radians; slices of half a wave would reflect in step with each other
)

func (t *taper) chain(p, f []float64, out []Chain) { t.solve(p, f, out) }

// A refinement is the progress of the response at one frequency.
type refinement struct {
	radians float64 // the taper's electrical length
	last    Chain   // from half as many slices; zero if those were too long
	owed    float64 // the share of the result that finer slices have yet to give
}

// solve fills out with the response, and returns the most slices that any frequency took. A response
// that has barely settled is blended with the next finer one, so that the result has no jump where
// the number of slices changes, and can be differenced.
func (t *taper) solve(p, f []float64, out []Chain) (finest int) {
	middle := t.lineOf(t.at(p, 0.5))
	zn, _ := middle.Nominal()
	z, y := make([]complex128, len(f)), make([]complex128, len(f))
	t.line.ZY(middle.Params.Values(), f, z, y)
	progress := make([]refinement, len(f))
	for i := range f {
		out[i], progress[i] = Chain{}, refinement{radians: math.Sqrt(cmplx.Abs(z[i] * y[i])), owed: 1}
	}
	for n := fewestSlices; n <= mostSlices; n *= 2 {
		var places []int
		var freq []float64
		for i, r := range progress {
			if r.owed > 0 && (r.radians < longestSlice*float64(n) || n == mostSlices) {
				places, freq = append(places, i), append(freq, f[i])
			}
		}
		for j, c := range t.sliced(p, freq, n) {
			c = c.normalized(zn)
			r := &progress[places[j]]
			share := fade(max(c.distance(r.last, zn)/settled, r.radians/(longestSlice*float64(n/2))))
			if n == mostSlices {
				share = 1
			}
			if share > 0 {
				out[places[j]] = out[places[j]].plus(c, share*r.owed)
			}
			r.last, r.owed, finest = c, r.owed*(1-share), n
		}
	}
	return finest
}

// fade falls smoothly from 1, for x up to 1/2, to 0 for x of 1 and more.
func fade(x float64) float64 {
	if !(x < 1) {
		return 0
	}
	u := min(2*(1-x), 1)
	return u * u * (3 - 2*u)
}

// sliced returns the response of n slices.
func (t *taper) sliced(p, f []float64, n int) []Chain {
	const worthARow = 6 // frequencies
	out := make([]Chain, 0, len(f))
	for f := range slices.Chunk(f, simd.Width) {
		if pieces := t.pieces(p, f, n); len(f) < worthARow {
			out = appendProducts(out, pieces, len(f))
		} else {
			out = appendRowProducts(out, pieces, len(f))
		}
	}
	return out
}

// appendProducts appends the response of uniform lines in a row, at each of so many frequencies.
func appendProducts(out []Chain, lines iter.Seq2[[]complex128, []complex128], count int) []Chain {
	products := slices.Repeat([]Chain{{A: 1, D: 1, E: 1}}, count)
	for z, y := range lines {
		for i, c := range products {
			products[i] = c.Then(uniformChain(z[i], y[i]))
		}
	}
	return append(out, products...)
}

// appendRowProducts does the same on the vector kernel.
func appendRowProducts(out []Chain, lines iter.Seq2[[]complex128, []complex128], count int) []Chain {
	s := simd.GetScratch()
	defer s.Release()
	a, b, c, d, e := s.Row().Fill(1), s.Row().Fill(0), s.Row().Fill(0), s.Row().Fill(1), s.Row().Fill(1)
	spare, kept := s.Row(), s.Used
	for z, y := range lines {
		series, shunt := s.Row().Load(z), s.Row().Load(y)
		w := wave.Propagate(s, series, shunt)
		series.Mul(series, w.Sinhc)
		shunt.Mul(shunt, w.Sinhc)
		a, spare = spare.MulAdd(a, w.Cosh, 1, b, shunt), a
		b.MulAdd(spare, series, 1, b, w.Cosh)
		c, spare = spare.MulAdd(c, w.Cosh, 1, d, shunt), c
		d.MulAdd(spare, series, 1, d, w.Cosh)
		e.Mul(e, w.Decay)
		s.Used = kept
	}
	for i := range count {
		out = append(out, Chain{a.At(i), b.At(i), c.At(i), d.At(i), e.At(i)})
	}
	return out
}

// pieces yields Z and Y, at each frequency, of the 2n uniform lines that stand for n slices. They are
// the two factors of the commutator-free Magnus method of fourth order (Blanes and Moan, Appl. Numer.
// Math. 56, 2006). With Z1 and Z2 at the Gauss points of a slice, and Y likewise:
//
//	Z = (Z1 + Z2)/4 +- (Z1 - Z2) sqrt(3)/6
func (t *taper) pieces(p, f []float64, n int) iter.Seq2[[]complex128, []complex128] {
	return func(yield func(z, y []complex128) bool) {
		column := func() []complex128 { return make([]complex128, len(f)) }
		z1, y1, z2, y2 := column(), column(), column(), column()
		h, gauss := 1/float64(n), math.Sqrt(3)/6
		halves := func(a, b complex128) (first, second complex128) {
			mean, tilt := phasor.Scale(a+b, h/4), phasor.Scale(a-b, h*gauss)
			return mean + tilt, mean - tilt
		}
		for k := range n {
			t.line.ZY(t.at(p, (float64(k)+0.5-gauss)*h), f, z1, y1)
			t.line.ZY(t.at(p, (float64(k)+0.5+gauss)*h), f, z2, y2)
			for i := range f {
				z1[i], z2[i] = halves(z1[i], z2[i])
				y1[i], y2[i] = halves(y1[i], y2[i])
			}
			if !yield(z1, y1) || !yield(z2, y2) {
				return
			}
		}
	}
}

// Pieces returns Z and Y at f (Hz) of uniform lines, equal in length, that in a row act as l does:
// many for a taper, none for any other stage that has a Chain, and otherwise one.
func (l *Line) Pieces(f float64) (z, y []complex128) {
	t, p, freq := l.Model.taper, l.Params.Values(), []float64{f}
	if l.Model.Chain == nil {
		z, y = make([]complex128, 1), make([]complex128, 1)
		l.Model.ZY(p, freq, z, y)
	} else if t != nil {
		const fewest = 32 // so that the values along the taper are right too
		for zk, yk := range t.pieces(p, freq, max(t.solve(p, freq, make([]Chain, 1)), fewest)) {
			z, y = append(z, zk[0]), append(y, yk[0])
		}
	}
	return z, y
}

// normalized returns the same response, scaled so that E is S21 between ports of ref (ohm). All its
// S-parameters are then linear in its entries, so that two such chains can be compared and blended.
func (c Chain) normalized(ref float64) Chain {
	k := 2 / (c.A + phasor.Scale(c.B, 1/ref) + phasor.Scale(c.C, ref) + c.D)
	return Chain{c.A * k, c.B * k, c.C * k, c.D * k, c.E * k}
}

// distance returns the size of the difference between two chains that are normalized to ref.
func (c Chain) distance(other Chain, ref float64) float64 {
	d := c.plus(other, -1)
	return math.Sqrt(phasor.Norm(d.A) + phasor.Norm(d.B)/(ref*ref) + phasor.Norm(d.C)*ref*ref + phasor.Norm(d.D) + phasor.Norm(d.E))
}

func (c Chain) plus(other Chain, weight float64) Chain {
	return Chain{
		c.A + phasor.Scale(other.A, weight), c.B + phasor.Scale(other.B, weight), c.C + phasor.Scale(other.C, weight),
		c.D + phasor.Scale(other.D, weight), c.E + phasor.Scale(other.E, weight),
	}
}
