package circuit

import (
	"slices"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/wave"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// Line is a uniform line as a stage.
type Line struct{ Of *model.Line }

// Params returns the line's parameters.
func (l Line) Params() param.Set { return l.Of.Params }

func (l Line) chain(b *block) (matrix, deriver) { return l.uniform(b).chain(b) }

func (l Line) uniform(b *block) uniform { return b.lineAt(l.Of, 0) }

// A uniform is a whole line's series impedance and shunt admittance, and their derivatives by each parameter that varies.
type uniform struct {
	z, y   *row
	dz, dy []*row
}

// zySpace is where a model leaves its values, before they are split into rows.
type zySpace struct {
	values [][2][BlockSize]complex128
	dz, dy [][]complex128
}

// lineAt evaluates a line whose values begin at b.values[first].
func (b *block) lineAt(line *model.Line, first int) uniform {
	s, n, count := &b.zy, len(b.freq), len(line.Params)
	s.values, s.dz, s.dy = slices.Grow(s.values[:0], count+1)[:count+1], s.dz[:0], s.dy[:0]
	pair := func(k int) (z, y []complex128) { return s.values[k][0][:n], s.values[k][1][:n] }
	for k, varies := range b.varies[first:][:count] {
		if s.dz, s.dy = append(s.dz, nil), append(s.dy, nil); varies {
			s.dz[k], s.dy[k] = pair(k)
		}
	}
	z, y := pair(count)
	line.Model.Differentiate(b.values[first:][:count], b.freq, z, y, s.dz, s.dy)

	u := uniform{z: b.Row().Load(z), y: b.Row().Load(y), dz: b.list(count), dy: b.list(count)}
	for k, dz := range s.dz {
		if dz != nil {
			u.dz[k], u.dy[k] = b.Row().Load(dz), b.Row().Load(s.dy[k])
		}
	}
	return u
}

// chain is that of a [Stage]. The matrix depends on Z and Y directly, and through their product.
func (u uniform) chain(b *block) (matrix, deriver) {
	w := wave.Propagate(b.Scratch, u.z, u.y)
	m := matrix{A: w.Cosh, B: b.Row().Mul(u.z, w.Sinhc), C: b.Row().Mul(u.y, w.Sinhc), D: w.Cosh, E: w.Decay}
	return m, func(left, right vector, change []*row) {
		series, shunt := b.Row().Mul(left[0], right[1]), b.Row().Mul(left[1], right[0])
		diagonal := b.Row().MulAdd(left[0], right[0], 1, left[1], right[1])
		byProduct := b.Row().MulAdd(u.z, series, 1, u.y, shunt)
		byProduct.MulAdd(w.Slope, byProduct, 0.5, w.Sinhc, diagonal)
		u.derive(series.MulAdd(byProduct, u.y, 1, w.Sinhc, series), shunt.MulAdd(byProduct, u.z, 1, w.Sinhc, shunt), change)
	}
}

// derive takes the derivatives by Z and by Y to those by the parameters.
func (u uniform) derive(byZ, byY *row, change []*row) {
	for k, dz := range u.dz {
		if dz != nil {
			change[k].MulAdd(byZ, dz, 1, byY, u.dy[k])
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
