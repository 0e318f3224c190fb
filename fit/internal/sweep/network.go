package sweep

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/warning"
	"github.com/linefit/linefit/param"
	"github.com/linefit/linefit/touchstone"
)

const (
	// MinPoints is the fewest frequencies that are fitted: one for each parameter of a cable.
	MinPoints = 5

	largestS     = 1e6   // beyond it, squares and products of S could overflow
	highestFreq  = 1e15  // Hz
	lowestFreq   = 1e-9  // Hz; a point below it is at 0 Hz, where a line has no phase
	edgeRounding = 1e-12 // how far a frequency may miss a band's edge, having been written in another unit
)

// A place is one element of the S matrix.
type place struct {
	name     string
	to, from int
	kind     Kind
}

var places = [4]place{{"S11", 1, 1, Input}, {"S21", 2, 1, Through}, {"S12", 1, 2, Through}, {"S22", 2, 2, Output}}

// FromNetwork returns the measured traces of n within band (Hz; zero for all), and the names of those
// that hold no data. The sweep is Scalar if the network has no phase.
func FromNetwork(n *touchstone.Network, band [2]float64) (s *Sweep, unmeasured []string, err error) {
	if err := check(n); err != nil {
		return nil, nil, err
	}
	from, to := sort.SearchFloat64s(n.Freq, max(band[0]*(1-edgeRounding), lowestFreq)), len(n.Freq)
	var strays []float64
	if band[1] > 0 {
		to = sort.SearchFloat64s(n.Freq, band[1]*(1+edgeRounding))
	} else {
		strays = straysOf(n.Freq[from:])
		to -= len(strays)
	}
	if to-from < MinPoints || n.Freq[from] == n.Freq[to-1] {
		if band[1] > 0 && len(n.Freq) >= MinPoints {
			return nil, nil, fmt.Errorf("the band holds %d of its points, and a fit needs %d; the sweep runs from %s to %s",
				max(to-from, 0), MinPoints, param.Format(n.Freq[0], "Hz"), param.Format(n.Freq[len(n.Freq)-1], "Hz"))
		}
		return nil, nil, fmt.Errorf("a fit needs %d frequencies above 0 Hz", MinPoints)
	}
	s = &Sweep{Freq: n.Freq[from:to], Ref: [2]float64{n.Reference[0], n.Reference[n.Ports()-1]}, Scalar: true, strays: strays}
	for _, p := range places[:n.Ports()*n.Ports()] {
		data := n.Trace(p.to, p.from)[from:to]
		copied := p.kind == Through && slices.Equal(data, s.Find(Input))
		if copied || !n.Measured(p.to, p.from) {
			unmeasured = append(unmeasured, p.name)
			continue
		}
		s.Traces = append(s.Traces, Trace{Name: p.name, Kind: p.kind, Data: data, Count: 1})
		s.Scalar = s.Scalar && !slices.ContainsFunc(data, func(v complex128) bool { return imag(v) != 0 || real(v) < 0 })
	}
	if len(s.Traces) == 0 {
		return nil, nil, errors.New("every trace is zero: nothing was measured")
	}
	s.OnePath = s.Find(Through) != nil && (s.Find(Input) == nil || s.Find(Output) == nil)
	return s, unmeasured, nil
}

// straysOf returns the last frequencies, if they are too few to fit by themselves and so far beyond all others that their unit is
// likely to be wrong. The analyser's errors would be spread over a band that is nearly empty, and the cycles could seldom be counted.
func straysOf(freq []float64) []float64 {
	const gap = 100
	for k := max(len(freq)-MinPoints+1, FewestLive); k < len(freq); k++ {
		if freq[k] > gap*freq[k-1] {
			return freq[k:]
		}
	}
	return nil
}

// Strays warns of the frequencies that FromNetwork has left out as far beyond the rest. Name is the sweep's.
func (s *Sweep) Strays(name string) []param.Warning {
	if s.strays == nil {
		return nil
	}
	return []param.Warning{warning.New(warning.Glitch, "%s leaps from %s to %s, and has too few points there to follow; they were left out. Check their frequencies, or name a band that takes them in",
		name, param.Format(s.Top(), "Hz"), param.Format(s.strays[0], "Hz"))}
}

func check(n *touchstone.Network) error {
	ports := n.Ports()
	switch {
	case ports < 1 || ports > 2:
		return fmt.Errorf("a line has one or two ports, and this network has %d", ports)
	case len(n.S) != len(n.Freq)*ports*ports:
		return errors.New("the network does not have one S matrix for each frequency")
	case !(slices.Min(n.Reference) > 0):
		return errors.New("the reference impedances must be above zero")
	}
	for k, hertz := range n.Freq {
		if !(hertz >= 0 && hertz <= highestFreq) || k > 0 && hertz < n.Freq[k-1] {
			return fmt.Errorf("point %d: the frequencies must rise, between 0 Hz and %g Hz", k+1, highestFreq)
		}
	}
	for i, s := range n.S {
		if !(phasor.Norm(s) < largestS*largestS) {
			return fmt.Errorf("at %s, |S| is %.3g, which no line can give", param.Format(n.Freq[i/ports/ports], "Hz"), phasor.Abs(s))
		}
	}
	return nil
}

// Choose returns the sweep of the named traces, such as "s21", or of all if none is named.
func (s *Sweep) Choose(names []string) (*Sweep, error) {
	var valid, chosen, present []string
	for _, p := range places {
		valid = append(valid, p.name)
	}
	for _, name := range names {
		if chosen = append(chosen, strings.ToUpper(strings.TrimSpace(name))); !slices.Contains(valid, chosen[len(chosen)-1]) {
			return nil, param.Unknown("trace", name, valid)
		}
	}
	out := s.With()
	for _, t := range s.Traces {
		if present = append(present, t.Name); len(names) == 0 || slices.Contains(chosen, t.Name) {
			out.Traces = append(out.Traces, t)
		}
	}
	if len(out.Traces) == 0 {
		return nil, fmt.Errorf("none of the chosen traces can be fitted; this file has %s", strings.Join(present, ", "))
	}
	return out, nil
}
