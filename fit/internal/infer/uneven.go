package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/linefit/linefit/fit/internal/circuit"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/param"
)

// A linearised is the effect of unevenness on one sweep, to first order.
type linearised struct {
	wave   []complex128 // from the far end, when the slopes were found
	slopes []circuit.Response
}

// slopesNear returns those of [assembly.unevenness]. They are found anew only when the wave has changed by a share that counts.
func (l *linearised) slopesNear(response circuit.Response, a *assembly, d Data, i int) []circuit.Response {
	wave := response[sweep.Through]
	if wave == nil {
		wave = response[sweep.Input]
	}
	var change float64
	for k, was := range l.wave {
		change += phasor.Norm(wave[k]-was) / float64(len(wave))
	}
	if l.wave == nil || !(change < negligible*negligible*phasor.Power(wave)) {
		l.wave, l.slopes = wave, a.unevenness(i, d.Sweeps[i], d.Band)
	}
	return l.slopes
}

// unevenness returns the derivatives of one sweep's response by the modes of its line's impedance, each at its usual size.
// In a circuit, each line takes the next unevenModes places.
func (a *assembly) unevenness(i int, s *sweep.Sweep, band [2]float64) (slopes []circuit.Response) {
	if a.NoLine || a.Ladder || a.Ends[i].Kind == Matched || a.Smooth {
		return nil
	}
	for at, stage := range a.Stages(i) {
		if _, delay := stage.Nominal(); a.isUniform(stage) {
			own := unevenSlopes(*a.circuits[i], a.lineStage+at, unevenOrders(delay, band), s)
			slopes = slices.Concat(slopes, own, make([]circuit.Response, unevenModes-len(own)))
		}
	}
	return slopes
}

// unevenSlopes returns those derivatives for the line that is stage at of a circuit.
func unevenSlopes(c circuit.Circuit, at int, orders []int, s *sweep.Sweep) []circuit.Response {
	modes := make(param.Set, len(orders))
	for k := range modes {
		modes[k] = &param.Param{}
	}
	c.Stages = slices.Clone(c.Stages)
	c.Stages[at] = circuit.Uneven{Line: c.Stages[at].(circuit.Uniform), Orders: orders, Modes: modes}
	_, slopes := c.Sensitivities(s.Freq, modes)
	for k, slope := range slopes {
		for _, trace := range slope {
			cmplxs.ScaleReal(unevenness*min(1, unevenCorner/float64(orders[k])), trace)
		}
	}
	return slopes
}

// unevenOrders picks the modes that are fitted. The slowest make the line's ends differ from its mean. Mode k
// reflects most at k / (4 delay) Hz. A wide band has many such, which show in the residual as noise; a narrow one
// has few, which a fit would take for impedance or loss, so those are added.
func unevenOrders(delay float64, band [2]float64) (orders []int) {
	const slowest, few = 6, 24
	first, last := 4*delay*band[0]-1, 4*delay*band[1]+1
	for k := 1; k <= slowest; k++ {
		orders = append(orders, k)
	}
	for k := max(math.Round(first), slowest+1); k < last && last-first < few && last < math.MaxInt32 && len(orders) < unevenModes; k++ {
		orders = append(orders, int(k))
	}
	return orders
}
