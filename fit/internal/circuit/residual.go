package circuit

import (
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/internal/phasor"
)

// rowsPerPoint is how many residuals each frequency has.
func (o *Observation) rowsPerPoint() (n int) {
	if o.Complex != nil {
		n += 2
	}
	if o.Magnitude != nil {
		n++
	}
	return n
}

// fill computes the residuals of a span, and their derivatives if they are wanted. The amplitudes
// begin at x[firstAmplitude].
func (k *kernel) fill(at span, x []float64, firstAmplitude int, b *lsq.Block) {
	n, total := at.to-at.from, 0
	k.respond(at.plan, x, at.observations[0].Freq[at.from:at.to], b.Jacobian)
	for i := range at.observations {
		total += n * at.observations[i].rowsPerPoint()
	}
	w := &k.rows
	w.begin(b, len(x))
	r := b.Residuals(total)
	for i := range at.observations {
		o := &at.observations[i]
		s := k.change[:n]
		copy(s, k.s[o.Kind][:n])
		AddTerms(s, at.from, o.Terms, x[firstAmplitude:])
		w.compare(o, at.from, s, r[w.offset:])
		if b.Jacobian {
			k.differentiate(at.plan, x, o.Kind, w.addColumn)
			for t := range o.Terms {
				o.Terms[t].shape(s, at.from)
				w.addColumn(firstAmplitude+o.Terms[t].Amplitude, 1, s)
			}
		}
		w.offset += n * o.rowsPerPoint()
	}
}

// A rowWriter turns complex values into a block's weighted real rows, one observation after another.
// The rows of an observation are the real and imaginary parts by turns, and then the magnitudes.
type rowWriter struct {
	block  *lsq.Block
	begun  [][]float64 // the columns that this block has written to
	offset int         // of the observation at hand

	weight   []float64    // of its complex rows
	radial   []complex128 // the direction of the model's value, times the weight of its magnitude
	radially row
}

func (w *rowWriter) begin(b *lsq.Block, columns int) {
	w.block, w.offset, w.begun = b, 0, append(w.begun[:0], make([][]float64, columns)...)
}

// compare sets r to the weighted residuals of the model's values s, and readies addColumn.
func (w *rowWriter) compare(o *Observation, from int, s []complex128, r []float64) {
	data := o.Data[from : from+len(s)]
	w.weight, w.radial = nil, nil
	if o.Complex != nil {
		w.weight = o.Complex[from : from+len(s)]
		for i, weight := range w.weight {
			r[2*i], r[2*i+1] = weight*real(s[i]-data[i]), weight*imag(s[i]-data[i])
		}
		r = r[2*len(s):]
	}
	if o.Magnitude != nil {
		w.radial = w.radially[:len(s)]
		for i, weight := range o.Magnitude[from : from+len(s)] {
			size := phasor.Abs(s[i]) + 1e-150
			r[i], w.radial[i] = weight*(size-phasor.Abs(data[i])), phasor.Scale(s[i], weight/size)
		}
	}
}

// addColumn adds slope times a change in the model's values to column j.
func (w *rowWriter) addColumn(j int, slope float64, change []complex128) {
	if w.begun[j] == nil {
		w.begun[j] = w.block.Column(j)
		clear(w.begun[j])
	}
	column := w.begun[j][w.offset:]
	for i, weight := range w.weight {
		pair := column[2*i : 2*i+2]
		pair[0] += slope * weight * real(change[i])
		pair[1] += slope * weight * imag(change[i])
	}
	column = column[2*len(w.weight):]
	for i, direction := range w.radial {
		column[i] += slope * phasor.Dot(direction, change[i])
	}
}
