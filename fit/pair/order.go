package pair

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/touchstone"
)

// ErrOrder means that the data do not show which ports are which.
var ErrOrder = errors.New("the data do not show the order of the ports")

const (
	// throughMargin is the least ratio of the power along the wires to that on any other path, at the bottom of the sweep.
	throughMargin = 2
	// nearMargin is the least ratio of the early crosstalk within one end to that between the ends.
	nearMargin = 10
	// leastCrosstalk is a power, 80 dB down, that the analyser's own leakage could give.
	leastCrosstalk = 1e-8
	// noisePeak is a power that no peak of the transform of noise reaches, over that transform's mean.
	noisePeak = 15
	// mostPeaks is how many echoes of a trace are looked at.
	mostPeaks = 32
)

// A matching divides four ports into two twos, the first of which holds port 1.
type matching [2][2]int

// has reports whether two ports are matched, in either order.
func (m matching) has(ports [2]int) bool {
	return slices.Contains(m[:], [2]int{min(ports[0], ports[1]), max(ports[0], ports[1])})
}

// other returns the port that is matched with the given one.
func (m matching) other(port int) int {
	two := m[0]
	if !slices.Contains(two[:], port) {
		two = m[1]
	}
	return two[0] + two[1] - port
}

// find returns the order of a four-port's ports. Of the three ways to match them, the wires carry most
// at the lowest frequencies. Of the other two, the crosstalk within one end starts at once, while that to the
// far end takes the wires' delay.
func find(n *touchstone.Network) (Ports, error) {
	if n.Ports() != 4 {
		return Ports{}, fmt.Errorf("a pair has four ports, and this network has %d", n.Ports())
	}
	n4, err := n.Select(1, 2, 3, 4) // which checks it
	if err != nil {
		return Ports{}, err
	}
	first, _ := slices.BinarySearch(n.Freq, math.SmallestNonzeroFloat64)
	if len(n.Freq)-first < sweep.MinPoints {
		return Ports{}, fmt.Errorf("%w: that takes %d frequencies above 0 Hz", ErrOrder, sweep.MinPoints)
	}
	c := paths{&sweep.Sweep{Freq: n.Freq[first:]}, func(ports [2]int) []complex128 { return n4.Trace(ports[1], ports[0])[first:] }}

	all := []matching{{{1, 2}, {3, 4}}, {{1, 3}, {2, 4}}, {{1, 4}, {2, 3}}}
	slices.SortFunc(all, func(a, b matching) int { return cmp.Compare(c.lowPower(b), c.lowPower(a)) })
	wires, ends, across := all[0], all[1], all[2]
	if !(c.lowPower(wires) > throughMargin*c.lowPower(ends)) {
		return Ports{}, fmt.Errorf("%w: no two paths stand out as the wires", ErrOrder)
	}
	order := func(ends matching) Ports {
		return Ports{Near: ends[0], Far: [2]int{wires.other(1), wires.other(ends[0][1])}}
	}
	for _, m := range all[1:] {
		if slices.ContainsFunc(n.Pairs, m.has) {
			return order(m), nil
		}
	}
	delay := c.delay(wires)
	within, between := c.earlyPower(ends, delay), c.earlyPower(across, delay)
	if between > within {
		ends, within, between = across, between, within
	}
	if !(within > max(nearMargin*between, leastCrosstalk)) {
		a, b := order(all[1]), order(all[2])
		if a.Near[1] > b.Near[1] {
			a, b = b, a
		}
		return Ports{}, fmt.Errorf("%w: the wires are too short or too loosely coupled to tell %v from %v", ErrOrder, a, b)
	}
	return order(ends), nil
}

// paths are the transmissions between a network's ports, above 0 Hz.
type paths struct {
	*sweep.Sweep
	between func(ports [2]int) []complex128
}

// lowPower returns the power that the weaker of two paths carries at the bottom of the sweep.
func (c paths) lowPower(m matching) float64 {
	return min(phasor.Power(c.between(m[0])[:sweep.MinPoints]), phasor.Power(c.between(m[1])[:sweep.MinPoints]))
}

// delay returns that of the first strong wave along the wires, in seconds, as far from zero as the sweep can tell it to be.
func (c paths) delay(wires matching) float64 {
	const strong = 0.25 // of the strongest one's power: each mode has its own wave
	delay := math.Inf(1)
	for _, wire := range wires {
		peaks := c.Peaks(c.between(wire), 0, 0, 2)
		for _, p := range peaks {
			if period := c.Period(); period > 0 {
				p.Delay = math.Remainder(p.Delay, period)
			}
			if p.Power > strong*peaks[0].Power {
				delay = min(delay, math.Abs(p.Delay))
			}
		}
	}
	return delay
}

// earlyPower returns that of the echoes on two paths that stand above the noise, and come within half a delay of time zero.
func (c paths) earlyPower(m matching, delay float64) (power float64) {
	if math.IsInf(delay, 1) {
		return 0
	}
	for _, ports := range m {
		data := c.between(ports)
		for k, f := range c.Freq {
			data[k] *= phasor.Turn(-f * delay / 2) // so that no early echo has a negative delay
		}
		noise := min(phasor.White(data), phasor.Power(data)) / float64(len(data))
		for _, p := range c.Peaks(data, 0, 0, mostPeaks) {
			if p.Delay < delay && p.Power > noisePeak*noise {
				power += p.Power
			}
		}
	}
	return power
}
