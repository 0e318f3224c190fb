package circuit

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

// A Ladder is a line with flaws, as a stage.
//
// With l and r the vectors on the two sides of a place, a section of impedance z and gamma length g has the derivatives
//
//	by ln z:  (l0 r0 - l1 r1) / 2 at its start, less the same at its end
//	by g:     l0 z r1 + l1 r0 / z, anywhere in it
//
// So one pass in each direction gives those of all the sections.
type Ladder struct {
	kinds   []FlawKind
	params  param.Set     // the four values of each flaw, and then those of each cable
	cables  []*model.Line // the line, and the one beyond each splice; all are of the whole length
	cableOf map[int]int   // by the flaw that is its splice
	endless bool
}

// The places of a flaw's parameters.
const (
	atPlace = iota
	atSize
	atShape
	atLasting
	flawParams
)

// NewLadder returns a line with flaws of these kinds, whose values follow each other as in a [Flaw].
// An endless one goes on for ever as its last section does, and must be followed by a short.
func NewLadder(line *model.Line, kinds []FlawKind, values param.Set, endless bool) *Ladder {
	l := &Ladder{kinds: kinds, params: slices.Concat(values, line.Params), cables: []*model.Line{line}, cableOf: map[int]int{}, endless: endless}
	for i, kind := range kinds {
		if kind == Splice {
			cable := lossier(line, values[flawParams*i+atShape])
			l.cableOf[i], l.cables, l.params = len(l.cables), append(l.cables, cable), append(l.params, cable.Params...)
		}
	}
	return l
}

// lossier returns the line with the impedance of its conductors multiplied by ratio.
func lossier(line *model.Line, ratio *param.Param) *model.Line {
	n := len(line.Params)
	m := &model.Model{Params: append(line.Model.Params[:n:n], *ratio), ZY: func(p, f []float64, z, y []complex128) {
		line.Model.ZY(p[:n], f, z, y)
		zn, delay := line.Model.Nominal(p[:n])
		for i, f := range f {
			external := complex(0, 2*math.Pi*f*zn*delay)
			z[i] = external + phasor.Scale(z[i]-external, p[n])
		}
	}}
	return &model.Line{Model: m, Params: append(line.Params[:n:n], ratio)}
}

// Params returns those of the flaws, and then those of the cables.
func (l *Ladder) Params() param.Set { return l.params }

// A rung is one matrix of a ladder, [a, z b; y c, a] with rows a, b and c: a section, a resistor or the endless rest.
type rung struct {
	a, b, c []complex128
	z, y    float64
	section int // -1 for a resistor
	flaw    int // of a resistor
}

// carry sets out to the row vectors in, times the rung. They may be the same.
func (r rung) carry(in, out [2][]complex128) {
	n := len(r.a)
	a, b, c, in0, in1, out0, out1 := r.a, r.b[:n], r.c[:n], in[0][:n], in[1][:n], out[0][:n], out[1][:n]
	for i := range n {
		out0[i], out1[i] = in0[i]*a[i]+in1[i]*phasor.Scale(c[i], r.y), in0[i]*phasor.Scale(b[i], r.z)+in1[i]*a[i]
	}
}

// A cableSpace holds one cable's values at the frequencies of a block.
type cableSpace struct {
	first         int // of its parameters
	z, y          []complex128
	dz, dy        [][]complex128
	z0, y0, g     []complex128
	byLnZ         []complex128
	series, shunt []complex128 // the integrals along it of z l0 r1 and of l1 r0 / z, for z relative to its own
}

// A ladderSpace is what Chain leaves for Derive.
type ladderSpace struct {
	flaws    []Flaw
	sections []Section
	rungs    []rung
	cables   []cableSpace
	rows     int // how many are in use
}

func (b *Block) nextRow() []complex128 {
	b.ladder.rows++
	return b.Row(b.ladder.rows - 1)
}

// Chain is that of a [Stage].
func (l *Ladder) Chain(b *Block) {
	s := &b.ladder
	s.flaws, s.rungs, s.cables, s.rows = s.flaws[:0], s.rungs[:0], s.cables[:0], 0
	for i, kind := range l.kinds {
		v := b.Values[flawParams*i:]
		s.flaws = append(s.flaws, Flaw{kind, v[atPlace], v[atSize], v[atShape], v[atLasting]})
	}
	s.sections = Cut(s.flaws)
	first := flawParams * len(l.kinds)
	for _, cable := range l.cables {
		s.cables, first = append(s.cables, newCableSpace(b, cable, first)), first+len(cable.Params)
	}
	l.addRungs(b)
	top, bottom := [2][]complex128{b.nextRow(), b.nextRow()}, [2][]complex128{b.nextRow(), b.nextRow()}
	for i := range b.M {
		top[0][i], top[1][i], bottom[0][i], bottom[1][i] = 1, 0, 0, 1
	}
	for _, r := range s.rungs {
		r.carry(top, top)
		r.carry(bottom, bottom)
	}
	for i := range b.M {
		b.M[i].A, b.M[i].B, b.M[i].C, b.M[i].D = top[0][i], top[1][i], bottom[0][i], bottom[1][i]
	}
}

func newCableSpace(b *Block, line *model.Line, first int) cableSpace {
	n := len(line.Params)
	c := cableSpace{
		first: first, z: b.nextRow(), y: b.nextRow(), dz: make([][]complex128, n), dy: make([][]complex128, n),
		z0: b.nextRow(), y0: b.nextRow(), g: b.nextRow(), byLnZ: b.nextRow(), series: b.nextRow(), shunt: b.nextRow(),
	}
	for k := range n {
		if b.Change[first+k] != nil {
			c.dz[k], c.dy[k] = b.nextRow(), b.nextRow()
		}
	}
	line.Model.Differentiate(b.Values[first:first+n], b.Freq, c.z, c.y, c.dz, c.dy)
	for i := range c.z {
		c.z0[i] = cmplx.Sqrt(c.z[i] * phasor.Inverse(c.y[i]))
		c.y0[i], c.g[i] = phasor.Inverse(c.z0[i]), c.z0[i]*c.y[i]
	}
	return c
}

// addRungs lists the matrices, each without its divisor, and sets the divisors of b.M to the product of those.
func (l *Ladder) addRungs(b *Block) {
	const sameWidth = 1e-13 // a difference that is only rounding
	s, ones := &b.ladder, b.nextRow()
	for i := range b.M {
		ones[i], b.M[i].E = 1, 1
	}
	var r rung
	var cable *cableSpace
	var width float64
	decay := b.nextRow()
	for k, section := range s.sections {
		if at := section.Flaw; at >= 0 && s.flaws[at].Kind == Series {
			s.rungs = append(s.rungs, rung{a: ones, b: ones, c: ones, z: s.flaws[at].Size, section: -1, flaw: at})
		} else if at >= 0 && s.flaws[at].Kind == Shunt {
			s.rungs = append(s.rungs, rung{a: ones, b: ones, c: ones, y: s.flaws[at].Size, section: -1, flaw: at})
		}
		// Most sections of a profile are as long as the one before, and share its rows.
		if own := &s.cables[l.cableOf[section.Splice]]; own != cable || math.Abs(section.To-section.From-width) > sameWidth {
			cable, width, r = own, section.To-section.From, rung{a: b.nextRow(), b: b.nextRow(), c: b.nextRow()}
			for i, g := range cable.g {
				decay[i] = phasor.Scale(phasor.Turn(-width*imag(g)/(2*math.Pi)), math.Exp(-width*real(g)))
				half := phasor.Scale(decay[i]*decay[i], 0.5)
				r.a[i], r.b[i], r.c[i] = 0.5+half, (0.5-half)*cable.z0[i], (0.5-half)*cable.y0[i]
			}
		}
		r.z, r.section = math.Exp(section.Level), k
		r.y = 1 / r.z
		s.rungs = append(s.rungs, r)
		for i := range b.M {
			b.M[i].E *= decay[i]
		}
	}
	if l.endless { // its characteristic impedance, in series with the short
		s.sections = append(s.sections, Section{From: 1, To: 1, Flaw: -1, Splice: s.sections[r.section].Splice})
		s.rungs = append(s.rungs, rung{a: ones, b: cable.z0, c: ones, z: r.z, section: r.section + 1})
	}
}

// Derive is that of a [Stage].
func (l *Ladder) Derive(b *Block) {
	s := &b.ladder
	defer func(rows int) { s.rows = rows }(s.rows)
	lefts := s.carryLeft(b)
	for _, change := range b.Change {
		clear(change)
	}
	for _, c := range s.cables {
		clear(c.series)
		clear(c.shunt)
		clear(c.byLnZ)
	}
	w := walk{v: b.nextRow(), i: b.nextRow(), byLevel: b.nextRow(), offset: b.nextRow(), series: b.nextRow(), shunt: b.nextRow()}
	for i, r := range b.Right {
		end := lefts[len(s.rungs)]
		w.v[i], w.i[i], w.byLevel[i], w.offset[i] = r[0], r[1], 0, end[0][i]*r[0]-end[1][i]*r[1]
	}
	cable := &s.cables[l.cableOf[s.sections[len(s.sections)-1].Splice]]
	for k, r := range slices.Backward(s.rungs) {
		if r.section < 0 {
			w.crossResistor(r, lefts[k], s.flaws[r.flaw].Kind, b.Change[flawParams*r.flaw+atSize])
			continue
		}
		section := s.sections[r.section]
		if own := &s.cables[l.cableOf[section.Splice]]; own != cable {
			addScaled(cable.byLnZ, 0.5, w.byLevel)
			cable = own
			addScaled(cable.byLnZ, -0.5, w.byLevel)
		}
		w.crossSection(r, lefts[k], section.To-section.From, cable)
		s.addStep(b, section, w.byLevel)
		s.addMove(b, section, -1, r, cable, &w)
		if next := r.section + 1; next < len(s.sections) {
			s.addMove(b, s.sections[next], 1, r, cable, &w)
		}
	}
	addScaled(cable.byLnZ, 0.5, w.byLevel)
	for _, c := range s.cables {
		c.derive(b)
	}
	s.deriveTapers(b)
	s.fadeRipples(b, b.nextRow())
}

// fadeRipples turns the derivatives by lasting steps into those by ripples, which each later ripple takes some of back.
func (s *ladderSpace) fadeRipples(b *Block, lost []complex128) {
	clear(lost)
	for k, f := range slices.Backward(s.flaws) {
		if change := b.Change[flawParams*k+atSize]; f.Kind == Ripple {
			for i, lasting := range change {
				change[i] -= lost[i]
				lost[i] = phasor.Scale(lost[i], f.Shape) + phasor.Scale(lasting, 1-f.Shape)
			}
		}
	}
}

// A walk carries the right vector from the far end to the port.
type walk struct {
	v, i          []complex128
	series, shunt []complex128 // l0 r1 and l1 r0, in the last section
	byLevel       []complex128 // twice the derivative by ln z of all the sections that have been passed
	offset        []complex128 // l0 r0 - l1 r1, less that
}

func (w *walk) crossSection(r rung, left [2][]complex128, width float64, cable *cableSpace) {
	n := len(w.v)
	volts, amps, series, shunt, byLevel, offset := w.v[:n], w.i[:n], w.series[:n], w.shunt[:n], w.byLevel[:n], w.offset[:n]
	a, b, c, left0, left1, allSeries, allShunt := r.a[:n], r.b[:n], r.c[:n], left[0][:n], left[1][:n], cable.series[:n], cable.shunt[:n]
	for i := range n {
		v, current := a[i]*volts[i]+phasor.Scale(b[i], r.z)*amps[i], phasor.Scale(c[i], r.y)*volts[i]+a[i]*amps[i]
		volts[i], amps[i], byLevel[i] = v, current, left0[i]*v-left1[i]*current-offset[i]
		series[i], shunt[i] = left0[i]*current, left1[i]*v
		allSeries[i] += phasor.Scale(series[i], r.z*width)
		allShunt[i] += phasor.Scale(shunt[i], r.y*width)
	}
}

// crossResistor also fills change, unless it is nil, with the derivative by the resistor's size.
func (w *walk) crossResistor(r rung, left [2][]complex128, kind FlawKind, change []complex128) {
	for i := range change {
		if change[i] = left[0][i] * w.i[i]; kind == Shunt {
			change[i] = left[1][i] * w.v[i]
		}
	}
	for i := range w.v {
		w.v[i], w.i[i] = w.v[i]+phasor.Scale(w.i[i], r.z), w.i[i]+phasor.Scale(w.v[i], r.y)
		w.offset[i] = left[0][i]*w.v[i] - left[1][i]*w.i[i] - w.byLevel[i]
	}
}

// deriveTapers takes the mean of the derivatives by the stairs, which must be wanted too.
func (s *ladderSpace) deriveTapers(b *Block) {
	for i, f := range s.flaws {
		if f.Kind != Taper {
			continue
		}
		share := 1 / stairs(s.flaws)
		for k, stair := range s.flaws {
			if stair.Kind == Ripple || stair.Kind == Jump {
				addScaled(b.Change[flawParams*i+atSize], share, b.Change[flawParams*k+atSize])
			}
		}
	}
}

// carryLeft returns the left vector before each rung, and after the last.
func (s *ladderSpace) carryLeft(b *Block) [][2][]complex128 {
	lefts := make([][2][]complex128, len(s.rungs)+1)
	for k := range lefts {
		lefts[k] = [2][]complex128{b.nextRow(), b.nextRow()}
	}
	for i, left := range b.Left {
		lefts[0][0][i], lefts[0][1][i] = left[0], left[1]
	}
	for k, r := range s.rungs {
		r.carry(lefts[k], lefts[k+1])
	}
	return lefts
}

// addStep passes twice the derivative by the level of all from a section on to the flaw at its start.
func (s *ladderSpace) addStep(b *Block, section Section, by []complex128) {
	if section.Flaw < 0 {
		return
	}
	switch f, change := s.flaws[section.Flaw], b.Change[flawParams*section.Flaw:]; f.Kind {
	case Jump, Ripple, Splice:
		addScaled(change[atSize], 0.5, by)
	case Spot:
		addScaled(change[atLasting], 0.25, by)
		addScaled(change[atSize], -section.side/(2*f.Shape), by)
		addScaled(change[atShape], section.side*f.Size/(2*f.Shape*f.Shape), by)
	}
}

// addMove passes the derivative by the width of the rung that was last crossed to the flaw at the start of a section.
func (s *ladderSpace) addMove(b *Block, section Section, sign float64, r rung, cable *cableSpace, w *walk) {
	if heldAtEnd := section.side != 0 && (section.From == 0 || section.From == 1); section.Flaw < 0 || heldAtEnd {
		return
	}
	byPlace, byShape := b.Change[flawParams*section.Flaw+atPlace], b.Change[flawParams*section.Flaw+atShape]
	for i := range byPlace {
		by := phasor.Scale(cable.z[i]*w.series[i], sign*r.z) + phasor.Scale(cable.y[i]*w.shunt[i], sign*r.y)
		if byPlace[i] += by; byShape != nil {
			byShape[i] += phasor.Scale(by, section.side/2)
		}
	}
}

func addScaled(dst []complex128, scale float64, v []complex128) {
	v = v[:len(dst)]
	for i := range dst {
		dst[i] += phasor.Scale(v[i], scale)
	}
}

// derive fills in the derivatives by a cable's parameters: ln g is half the sum of ln Z and ln Y, and ln z0 half their difference.
func (c *cableSpace) derive(b *Block) {
	for i := range c.z {
		byLnG := c.z[i]*c.series[i] + c.y[i]*c.shunt[i]
		byZ, byY := phasor.Scale(byLnG+c.byLnZ[i], 0.5)*phasor.Inverse(c.z[i]), phasor.Scale(byLnG-c.byLnZ[i], 0.5)*phasor.Inverse(c.y[i])
		for k, dz := range c.dz {
			if dz != nil {
				b.Change[c.first+k][i] = byZ*dz[i] + byY*c.dy[k][i]
			}
		}
	}
}
