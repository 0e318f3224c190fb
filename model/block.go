package model

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/warning"
	"github.com/linefit/linefit/param"
	"github.com/linefit/linefit/touchstone"
)

const blockPrefix = "file:"

// Differences between S21 and S12, of which the mean is used.
const (
	notableAsymmetry = 0.02 // more than an ordinary calibration leaves
	mostAsymmetry    = 0.1  // an amplifier or an isolator
)

// A block is a measured two-port.
type block struct {
	*touchstone.Network
	delay    float64         // s, of S21
	slow     [3][]complex128 // S11, S21 and S22 with that delay taken out, so that they turn slowly
	warnings []param.Warning
}

// NewBlock returns a measured two-port as a stage without parameters. It must be reciprocal.
// It is interpolated between its frequencies; outside them its response is NaN, so call [Path.Covers] first.
func NewBlock(n *touchstone.Network) (*Line, error) {
	if n.Ports() != 2 {
		return nil, fmt.Errorf("%s is a %d-port, and a stage has two ports", n.Name, n.Ports())
	}
	own, err := n.Renormalize(n.Reference...) // a checked copy
	if err != nil {
		return nil, fmt.Errorf("%s: %w", n.Name, err)
	}
	b := &block{Network: own}
	if err := b.takeTraces(); err != nil {
		return nil, err
	}
	b.delay = medianDelay(b.Freq, b.slow[1])
	for _, trace := range b.slow {
		for k, f := range b.Freq {
			trace[k] *= cmplx.Rect(1, 2*math.Pi*f*b.delay)
		}
	}
	m := &Model{Name: blockPrefix + n.Name, Doc: "a measured two-port", Chain: b.chain, Check: b.check, block: b}
	return m.New(), nil
}

// takeTraces fills slow with the traces of a reciprocal two-port.
func (b *block) takeTraces() error {
	s11, s21, s12, s22 := b.Trace(1, 1), b.Trace(2, 1), b.Trace(1, 2), b.Trace(2, 2)
	if !b.Measured(2, 1) {
		return fmt.Errorf("%s has no S21, so nothing would pass this stage", b.Name)
	}
	if !b.Measured(1, 2) && !b.Measured(2, 2) {
		s12, s22 = s21, slices.Clone(s11)
		b.warnings = append(b.warnings, warning.New(warning.Assumed,
			"%s was measured in one direction only, and is taken to be the same from either end", b.Name))
	}
	var worst, at float64
	for k, f := range b.Freq {
		if d := cmplx.Abs(s21[k] - s12[k]); d > worst {
			worst, at = d, f
		}
		s21[k] = phasor.Scale(s21[k]+s12[k], 0.5)
	}
	differ := fmt.Sprintf("S21 and S12 of %s differ by %.2g at %s", b.Name, worst, param.Format(at, "Hz"))
	if worst > mostAsymmetry {
		return fmt.Errorf("%s, and a stage must be reciprocal", differ)
	}
	if worst > notableAsymmetry {
		b.warnings = append(b.warnings, warning.New(warning.Assumed, "%s; it is taken as reciprocal, with their mean", differ))
	}
	b.slow = [3][]complex128{s11, s21, s22}
	return nil
}

// medianDelay returns the median group delay of a trace, weighted by its power.
func medianDelay(freq []float64, s []complex128) float64 {
	if len(freq) < 2 {
		return 0
	}
	delays, weights := make([]float64, len(freq)-1), make([]float64, len(freq)-1)
	for k := range delays {
		size, angle := cmplx.Polar(s[k] * cmplx.Conj(s[k+1]))
		delays[k], weights[k] = angle/(2*math.Pi*(freq[k+1]-freq[k])), size+1e-30
	}
	stat.SortWeighted(delays, weights)
	return stat.Quantile(0.5, stat.Empirical, delays, weights)
}

func (b *block) covers(f float64) bool {
	const rounding = 1e-9
	return f >= b.Freq[0]*(1-rounding) && f <= b.Freq[len(b.Freq)-1]*(1+rounding)
}

func (b *block) chain(_, f []float64, out []Chain) {
	mean, ratio := math.Sqrt(b.Reference[0]*b.Reference[1]), math.Sqrt(b.Reference[0]/b.Reference[1])
	for i, f := range f {
		above, _ := slices.BinarySearch(b.Freq, f)
		first := max(min(above-2, len(b.Freq)-4), 0)
		s := b.interpolate(f, []int{first, first + 1, first + 2, first + 3}[:min(4, len(b.Freq))])
		turn := cmplx.Rect(1, -2*math.Pi*f*b.delay)
		if !b.covers(f) {
			turn = cmplx.NaN()
		}
		s11, s21, s22 := s[0]*turn, nonzero(s[1]*turn), s[2]*turn
		out[i] = Chain{
			A: phasor.Scale((1+s11)*(1-s22)+s21*s21, ratio), B: phasor.Scale((1+s11)*(1+s22)-s21*s21, mean),
			C: phasor.Scale((1-s11)*(1-s22)-s21*s21, 1/mean), D: phasor.Scale((1-s11)*(1+s22)+s21*s21, 1/ratio),
			E: 2 * s21,
		}
	}
}

// interpolate returns the slow traces at f, by Lagrange's polynomial through the given points.
func (b *block) interpolate(f float64, points []int) (s [3]complex128) {
	for _, k := range points {
		weight := 1.0
		for _, j := range points {
			if j != k {
				weight *= (f - b.Freq[j]) / (b.Freq[k] - b.Freq[j])
			}
		}
		for t := range s {
			s[t] += phasor.Scale(b.slow[t][k], weight)
		}
	}
	return s
}

// check warns of points that are too far apart: where one cannot be told from its neighbours, or
// where the phase turns so fast that the delay is ambiguous.
func (b *block) check(_ []float64, lo, hi float64) []param.Warning {
	const (
		longestMiss = 0.04 // with no point left out, a cubic misses by about a seventh of this
		widestTurn  = 2.5  // radians from one point to the next
		mostAdvance = 0.3  // radians; a passive block whose phase keeps rising has turned by most of a cycle
	)
	for k := 1; k < len(b.Freq); k++ {
		if b.Freq[k] <= lo || b.Freq[k-1] >= hi {
			continue
		}
		turn := 2 * math.Pi * b.delay * (b.Freq[k] - b.Freq[k-1])
		coarse := turn > widestTurn || turn < -mostAdvance || len(b.Freq) < 5
		if k >= 2 && k+2 < len(b.Freq) {
			for t, guess := range b.interpolate(b.Freq[k], []int{k - 2, k - 1, k + 1, k + 2}) {
				coarse = coarse || cmplx.Abs(guess-b.slow[t][k]) > longestMiss
			}
		}
		if coarse {
			return append(slices.Clone(b.warnings), warning.New(warning.CoarseBlock,
				"the points of %s are far apart near %s, so values between them are a guess; measure with more points",
				b.Name, param.Format(b.Freq[k], "Hz")))
		}
	}
	return b.warnings
}

// Covers returns an error, which names the file and its band, if a measured block of the path
// does not reach from lo to hi (Hz).
func (p *Path) Covers(lo, hi float64) error {
	for i, s := range p.Sections {
		b := s.Model.block
		if b == nil || b.covers(lo) && b.covers(hi) {
			continue
		}
		asked := param.Format(lo, "Hz")
		if hi != lo {
			asked += " to " + param.Format(hi, "Hz")
		}
		return fmt.Errorf("%s: %s covers %s to %s, and is needed at %s", p.Label(i), b.Name,
			param.Format(b.Freq[0], "Hz"), param.Format(b.Freq[len(b.Freq)-1], "Hz"), asked)
	}
	return nil
}
