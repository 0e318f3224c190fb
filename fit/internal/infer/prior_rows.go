package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/lsq"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/param"
)

const (
	skinLossDelay = 100e-9 // s: the delay for which a skin-effect loss is stated
	leastSkinLoss = 0.01   // beside which a DC loss is judged, so that the ratio stays finite
	probeFreq     = 1e9    // Hz: where the kinds of loss are read off a model
	// vagueness is the spread, relative to its size, of a model's parameter that no other prior reaches.
	vagueness = 1e3
)

// linePriors are the priors on the lines. They are on what every model has, so they serve any model.
// Their rows are those of each line, the vague ones, and last the user's own.
type linePriors struct {
	lines  []boundLine // those that have a delay of their own
	vague  int         // the first row after theirs
	zn     belief
	losses [3]belief

	start, sizes []float64 // of the lines' free coordinates
	stated       statedPriors
}

// A boundLine is a line whose values are in the solver's vector. Its first row is the prior on its delay.
type boundLine struct {
	*model.Model
	circuit.Binding
	delay    belief
	from, to int // its rows
}

// lineTraits is the number of priors on a kind of line: its impedance and three kinds of loss.
const lineTraits = 4

func (a *assembly) linePriors(d Data) *linePriors {
	p := &linePriors{zn: usualImpedance, losses: d.Expected[0].losses(), start: circuit.Coordinates(a.lineFree), stated: statedPriors(a.lineFree)}
	p.zn.centre = max(p.zn.centre, d.Sweeps[0].Ref[0]) // people measure a line at its own impedance if they can
	for j, q := range a.lineFree {
		if p.sizes = append(p.sizes, max(math.Abs(p.start[j]), q.Coordinate(q.Typical))); p.sizes[j] == 0 {
			p.sizes[j] = 1
		}
	}
	if a.Circuits != nil {
		p.addStages(a)
		return p
	}
	for i, line := range a.Lines {
		// All stated lengths tell of one velocity.
		repeats := d.Expected[i].Known() && slices.ContainsFunc(d.Expected[:i], Expected.Known)
		if !a.NoLine && !repeats && slices.Index(a.Lines, line) == i {
			p.add(line, a.free, d.Expected[i], i == 0)
		}
	}
	return p
}

// add gives a line a prior on its delay, and if it is of a new kind those on its traits.
func (p *linePriors) add(line *model.Line, free param.Set, expected Expected, newKind bool) {
	from := p.vague
	if p.vague++; newKind {
		p.vague += lineTraits
	}
	p.lines = append(p.lines, boundLine{line.Model, circuit.Bind(line.Params, free), expected.belief(), from, p.vague})
}

func (p *linePriors) rows() int { return p.vague + len(p.start) + p.stated.rows() }

// deviations fills r with the distance of each trait from its prior, at x.
func (p *linePriors) deviations(x, r []float64, probe *probe) {
	for _, line := range p.lines {
		p.ofLine(line, x, r, probe)
	}
	p.ofCoordinates(x, r)
}

// ofLine fills one line's rows.
func (p *linePriors) ofLine(line boundLine, x, r []float64, probe *probe) {
	probe.values = line.Values(probe.values[:0], x)
	zn, delay, loss := probe.traits(line.Model)
	if r = r[line.from:line.to]; len(r) > 1 {
		r[1], r[2], r[3], r[4] = p.zn.deviation(zn), p.losses[0].deviation(loss.Skin), p.losses[1].deviation(loss.DCShare), p.losses[2].deviation(loss.Tangent)
	}
	r[0] = line.delay.deviation(delay)
}

// ofCoordinates fills the other rows.
func (p *linePriors) ofCoordinates(x, r []float64) {
	for j, start := range p.start {
		r[p.vague+j] = (x[j] - start) / (vagueness * p.sizes[j])
	}
	p.stated.deviations(x, r[p.vague+len(p.start):])
}

// differentiate fills r with the deviations at x, and each column with their derivatives by one coordinate.
func (p *linePriors) differentiate(x, r []float64, column func(j int) []float64) {
	probe := new(probe)
	p.deviations(x, r, probe)
	moved := slices.Clone(x[:len(p.start)])
	for j := range moved {
		step := 1e-6 * max(math.Abs(x[j]), p.sizes[j]/100)
		moved[j] += step
		slopes := column(j)
		copy(slopes, r)
		for _, line := range p.lines {
			if line.Has(j) {
				p.ofLine(line, moved, slopes, probe)
			}
		}
		p.ofCoordinates(moved, slopes)
		for i := range slopes {
			slopes[i] = (slopes[i] - r[i]) / step
		}
		moved[j] = x[j]
	}
}

// logPrior returns minus half the squared deviations of the line's traits at x.
func (p *linePriors) logPrior(x []float64) (sum float64) {
	r := make([]float64, p.rows())
	p.deviations(x, r, new(probe))
	for _, line := range p.lines {
		traits := r[line.from+1 : line.to]
		sum -= floats.Dot(traits, traits) / 2
	}
	return sum
}

// loadsLogPrior returns the same for the values of the loads.
func (a *assembly) loadsLogPrior() (sum float64) {
	for _, t := range a.terms {
		if z := t.prior.deviation(t.Value); t.group == ungrouped {
			sum -= z * z / 2
		}
	}
	return sum
}

// eval is a block of a least-squares problem.
func (p *linePriors) eval(x []float64, b *lsq.Block) {
	if r := b.Residuals(p.rows()); b.Jacobian {
		p.differentiate(x, r, b.Column)
	} else {
		p.deviations(x, r, new(probe))
	}
}

// termPriors are the priors on the rest of the solver's vector: one for each element from first on.
type termPriors struct {
	first   int
	beliefs []belief // with their spreads widened by their groups' scales
	groups  []group
}

func (a *assembly) termPriors(errors *errorModel) *termPriors {
	n := len(a.terms) + len(errors.groups)
	p := &termPriors{first: len(a.lineFree), beliefs: make([]belief, 0, n), groups: make([]group, 0, n)}
	for _, t := range a.terms {
		p.beliefs, p.groups = append(p.beliefs, t.prior), append(p.groups, t.group)
	}
	for _, g := range errors.groups {
		p.beliefs, p.groups = append(p.beliefs, belief{spread: 1}), append(p.groups, g)
	}
	for i, g := range p.groups {
		if g != ungrouped {
			p.beliefs[i].spread *= 1 + a.scales[g]
		}
	}
	return p
}

// eval is a block of a least-squares problem. Each prior is a part of its own, since it has one column.
func (p *termPriors) eval(x []float64, b *lsq.Block) {
	for i, prior := range p.beliefs {
		v := x[p.first+i]
		if b.Residuals(1)[0] = prior.deviation(v); b.Jacobian {
			b.Column(p.first + i)[0] = prior.slope(v)
		}
		b.Flush()
	}
}
