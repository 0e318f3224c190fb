package circuit

import (
	"math"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// BlockSize is how many frequencies are worked on at once: few enough to stay in the cache.
const BlockSize = 64

// A Vector is a voltage and a current, or a row that multiplies them.
type Vector = [2]complex128

// A Stage is a reciprocal two-port with parameters. It keeps no state, so several goroutines may use it at once.
type Stage interface {
	Params() param.Set

	// Chain fills b.M for b.Values at b.Freq.
	Chain(b *Block)

	// Derive follows Chain on the same block. For each k where b.Change[k] is not nil, it fills that with
	// E Left (dM/dp) Right, where M = [A B; C D] / E, and p is parameter k raised to its Power.
	Derive(b *Block)
}

// A Block is one stage's work on up to BlockSize frequencies.
type Block struct {
	Freq        []float64 // Hz
	Values      []float64
	M           []model.Chain
	Left, Right []Vector
	Change      [][]complex128

	rows   []*[BlockSize]complex128
	dz, dy [][]complex128
	ladder ladderSpace
}

// Row returns the i-th row of scratch space, which keeps its contents from Chain to Derive.
func (b *Block) Row(i int) []complex128 {
	for len(b.rows) <= i {
		b.rows = append(b.rows, new([BlockSize]complex128))
	}
	return b.rows[i][:len(b.Freq)]
}

// Line is a uniform line as a stage.
type Line struct{ Of *model.Line }

// The scratch rows of a Line. Those of the derivatives of Z and Y follow.
const (
	rowZ = iota
	rowY
	rowSinhc
	rowSlope
	rowByZ
	rowByY
	lineRows
)

// Params returns the line's parameters.
func (l Line) Params() param.Set { return l.Of.Params }

// Chain is that of a [Stage].
func (l Line) Chain(b *Block) {
	b.dz, b.dy = b.dz[:0], b.dy[:0]
	for k := range l.Of.Params {
		if b.dz, b.dy = append(b.dz, nil), append(b.dy, nil); b.Change[k] != nil {
			b.dz[k], b.dy[k] = b.Row(lineRows+2*k), b.Row(lineRows+2*k+1)
		}
	}
	z, y, sinhc, slope := b.Row(rowZ), b.Row(rowY), b.Row(rowSinhc), b.Row(rowSlope)
	l.Of.Model.Differentiate(b.Values[:len(l.Of.Params)], b.Freq, z, y, b.dz, b.dy)
	for i := range b.M {
		m := &b.M[i]
		m.A, sinhc[i], slope[i], m.E = model.Propagate(z[i], y[i])
		m.B, m.C, m.D = z[i]*sinhc[i], y[i]*sinhc[i], m.A
	}
}

// Derive is that of a [Stage]. The matrix depends on Z and Y directly, and through their product.
func (l Line) Derive(b *Block) {
	z, y, sinhc, slope := b.Row(rowZ), b.Row(rowY), b.Row(rowSinhc), b.Row(rowSlope)
	byZ, byY := b.Row(rowByZ), b.Row(rowByY)
	for i, left := range b.Left {
		right := b.Right[i]
		series, shunt := left[0]*right[1], left[1]*right[0]
		byProduct := phasor.Scale(sinhc[i]*(left[0]*right[0]+left[1]*right[1]), 0.5) + slope[i]*(z[i]*series+y[i]*shunt)
		byZ[i], byY[i] = byProduct*y[i]+sinhc[i]*series, byProduct*z[i]+sinhc[i]*shunt
	}
	for k, dz := range b.dz {
		for i := range dz {
			b.Change[k][i] = byZ[i]*dz[i] + byY[i]*b.dy[k][i]
		}
	}
}

// Lead is a line without loss, of the given delay (s, which may be negative) and impedance (ohm).
type Lead struct{ Delay, Z *param.Param }

// Params returns the delay and the impedance.
func (l Lead) Params() param.Set { return param.Set{l.Delay, l.Z} }

// Chain is that of a [Stage].
func (l Lead) Chain(b *Block) {
	delay, z := b.Values[0], b.Values[1]
	for i, f := range b.Freq {
		sin, cos := math.Sincos(2 * math.Pi * f * delay)
		b.M[i] = model.Chain{A: complex(cos, 0), B: complex(0, z*sin), C: complex(0, sin/z), D: complex(cos, 0), E: 1}
	}
}

// Derive is that of a [Stage].
func (l Lead) Derive(b *Block) {
	z := b.Values[1]
	for i, left := range b.Left {
		right, sin, cos := b.Right[i], imag(b.M[i].B)/z, real(b.M[i].A)
		series, shunt := phasor.Scale(left[0]*right[1], z), phasor.Scale(left[1]*right[0], 1/z)
		if byDelay := b.Change[0]; byDelay != nil {
			byAngle := complex(0, cos)*(series+shunt) - phasor.Scale(left[0]*right[0]+left[1]*right[1], sin)
			byDelay[i] = phasor.Scale(byAngle, 2*math.Pi*b.Freq[i])
		}
		if byZ := b.Change[1]; byZ != nil {
			byZ[i] = complex(0, sin/z) * (series - shunt)
		}
	}
}

// A Part is a lumped part whose impedance in series, or admittance in shunt, is in proportion to its value.
type Part struct {
	Value           *param.Param
	shunt, reactive bool
}

// SeriesR returns a resistance in series.
func SeriesR(ohms *param.Param) Part { return Part{Value: ohms} }

// SeriesL returns an inductance in series.
func SeriesL(henries *param.Param) Part { return Part{Value: henries, reactive: true} }

// ShuntC returns a capacitance in shunt.
func ShuntC(farads *param.Param) Part { return Part{Value: farads, shunt: true, reactive: true} }

// Params returns the value.
func (p Part) Params() param.Set { return param.Set{p.Value} }

// unit returns the impedance or admittance of a value of one.
func (p Part) unit(f float64) complex128 {
	if p.reactive {
		return complex(0, 2*math.Pi*f)
	}
	return 1
}

// Chain is that of a [Stage].
func (p Part) Chain(b *Block) {
	for i, f := range b.Freq {
		if b.M[i] = (model.Chain{A: 1, D: 1, E: 1}); p.shunt {
			b.M[i].C = phasor.Scale(p.unit(f), b.Values[0])
		} else {
			b.M[i].B = phasor.Scale(p.unit(f), b.Values[0])
		}
	}
}

// Derive is that of a [Stage].
func (p Part) Derive(b *Block) {
	for i, f := range b.Freq {
		if p.shunt {
			b.Change[0][i] = p.unit(f) * b.Left[i][1] * b.Right[i][0]
		} else {
			b.Change[0][i] = p.unit(f) * b.Left[i][0] * b.Right[i][1]
		}
	}
}

// Endless returns what stands for a line that gives no echo, when a short follows: its characteristic
// impedance in series. It shares the line's parameters.
func Endless(line *model.Line) Line {
	m := &model.Model{Params: line.Model.Params, ZY: func(p, f []float64, z, y []complex128) {
		line.Model.ZY(p, f, z, y)
		for i := range f {
			z[i], y[i] = phasor.Sqrt(z[i]/y[i]), 0
		}
	}}
	return Line{&model.Line{Model: m, Params: line.Params}}
}
