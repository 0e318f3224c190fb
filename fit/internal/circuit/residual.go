package circuit

import (
	"math"

	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/internal/phasor"
)

// fill computes the residuals of a span, and their derivatives if they are wanted. The amplitudes
// begin at x[firstAmplitude]. Each observation is a part of its own, since it has few of all the terms.
func (k *kernel) fill(at span, x []float64, firstAmplitude int, b *lsq.Block) {
	k.respond(at.plan, x, at.observations[0].Freq[at.from:at.to], b.Jacobian)
	var rest float64
	for i := range at.observations {
		o, kept := &at.observations[i], k.Used
		s, r := k.Row().Scale(1, k.s[o.Kind]), (*row)(b.Residuals(2*BlockSize))
		terms := k.terms(o.Errors, at.from)
		k.addTerms(s, terms, x[firstAmplitude:])
		w := weights{k.Row(), k.Row()}
		if rest += w.compare(o, at.from, at.to, s, r); b.Jacobian {
			k.columns = append(k.columns[:0], make([]*row, len(x))...)
			spare := k.Row()
			addColumn := func(j int, slope float64, change *row) {
				if k.columns[j] == nil {
					k.columns[j] = (*row)(b.Column(j)).Map(slope, change, w.ofOne, w.ofJ)
				} else {
					k.columns[j].AddScaled(slope, spare.Map(1, change, w.ofOne, w.ofJ))
				}
			}
			k.differentiate(at.plan, x, o.Kind, addColumn)
			for _, t := range terms {
				addColumn(firstAmplitude+t.Amplitude, 1, spare.Scale(t.Factor, t.shape))
			}
		}
		b.Flush()
		k.Used = kept
	}
	b.Residuals(1)[0] = math.Sqrt(rest)
}

// weights take a change in the model's values to that in the residuals, as in [simd.Row.Map].
type weights struct{ ofOne, ofJ *row }

// compare sets w, and the residuals r of the model's values s at some points. Beyond those, all are zero.
//
// With u the direction of s, C and M the observation's two weights, and m the data, the cost of a point is
//
//	C^2 |s - m|^2 + M^2 (|s| - |m|)^2
//
// That is three residuals, but s can move in only two directions. So the two that lie along u are merged into one,
// of weight sqrt(C^2 + M^2), which leaves J'J and J'r as they were. The part of the cost that it lacks is returned.
func (w weights) compare(o *Observation, from, to int, s, r *row) (rest float64) {
	if o.Complex == nil && o.Magnitude == nil {
		w.ofOne.Fill(complex(o.Even, 0))
		clear(w.ofOne[to-from : BlockSize])
		w.ofJ.Scale(1i, w.ofOne)
		r.Combine(1, s, -1, r.Load(o.Data[from:to])).Mul(r, w.ofOne)
		return 0
	}
	w.ofOne.Fill(0)
	w.ofJ.Fill(0)
	r.Fill(0)
	for i, m := range o.Data[from:to] {
		off := s.At(i) - m
		if o.Magnitude == nil {
			c := o.Complex[from+i]
			w.ofOne.Set(i, complex(c, 0))
			w.ofJ.Set(i, complex(0, c))
			r.Set(i, phasor.Scale(off, c))
			continue
		}
		size, weight := phasor.Abs(s.At(i))+1e-150, o.Magnitude[from+i]
		u, inSize := phasor.Scale(s.At(i), 1/size), size-phasor.Abs(m)
		if o.Complex == nil {
			w.ofOne.Set(i, complex(weight*real(u), 0))
			w.ofJ.Set(i, complex(weight*imag(u), 0))
			r.Set(i, complex(weight*inSize, 0))
			continue
		}
		c, along := o.Complex[from+i], phasor.Dot(u, off)
		merged := math.Sqrt(c*c + weight*weight)
		share := weight * weight / (merged*merged + 1e-300) // of the magnitude in the mean of the two
		more := phasor.Scale(u, merged-c)
		w.ofOne.Set(i, complex(c, 0)+phasor.Scale(more, real(u)))
		w.ofJ.Set(i, complex(0, c)+phasor.Scale(more, imag(u)))
		r.Set(i, phasor.Scale(off, c)+phasor.Scale(u, merged*(along+share*(inSize-along))-c*along))
		rest += c * c * share * (inSize - along) * (inSize - along)
	}
	return rest
}
