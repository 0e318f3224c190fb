package start

import (
	"context"
	"math"
	"slices"

	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
)

const (
	placingPoints = 96
	longestLead   = 0.3e-9 // s: how far from each end an adapter's reflection is looked for
	leadsPerCycle = 6      // of one-way delay, at the top frequency
	mostLeads     = 8
	mostPlaces    = 3
)

// placeAdapters returns an explanation with its adapters at their likeliest few places, the best first.
// At a few gigahertz an adapter's reflection turns through a cycle, so its place has valleys of its own,
// which are tried at each end in turn.
func placeAdapters(ctx context.Context, d infer.Data, e infer.Explanation, terms infer.Terms) ([]infer.Explanation, error) {
	d = d.Thin(placingPoints)
	e.Free = terms.Circuit()
	first, err := infer.Rough(ctx, d, e.Loosened())
	if err != nil || math.IsInf(first.Evidence, -1) {
		return []infer.Explanation{e}, err
	}
	found, top := []*infer.Fitted{first}, d.Band[1]
	step := 1 / (leadsPerCycle * top)
	for side := range e.Adapters {
		if !terms.Leads || side == 1 && len(e.Ends) == 1 && e.Ends[0].Kind == infer.Matched {
			break
		}
		from := found[0].Explanation
		for leads := 1.0; leads <= mostLeads && leads*step <= longestLead; leads++ {
			trial, err := infer.Rough(ctx, d, moved(from, side, leads*step, d).Loosened())
			if err != nil {
				return nil, err
			}
			found = insert(found, trial, func(old *infer.Fitted) bool { return old.SamePlaces(&trial.Explanation, top) })
		}
	}
	var list []infer.Explanation
	for _, f := range found[:min(len(found), mostPlaces)] {
		if f.Evidence > found[0].Evidence-infer.Hopeless {
			list = append(list, f.Explanation)
		}
	}
	return list, nil
}

// moved returns an explanation with one adapter emptied and given another delay (s). The line's impedance
// is read afresh from what the sweep then shows at that place, since the adapter may have passed for it.
func moved(e infer.Explanation, side int, delay float64, d infer.Data) infer.Explanation {
	adapters := e.Adapters
	adapters[side] = infer.Adapter{Delay: delay}
	e = withAdapters(e, adapters).Clone()
	if s := d.Sweeps[0]; side == 0 && s.Find(sweep.Input) != nil && !e.Smooth {
		var rho float64
		for i, v := range s.Find(sweep.Input) {
			rho += real(v*phasor.Turn(2*delay*s.Freq[i])) / float64(len(s.Freq))
		}
		e.Lines[0].Params[atZn].Value = impedance(clamp(rho), s.Ref[0])
	}
	return e
}

// withAdapters returns an explanation with other adapters, and lines that keep the total delay as it was.
func withAdapters(e infer.Explanation, adapters [2]infer.Adapter) infer.Explanation {
	out := e.Clone()
	out.Adapters = adapters
	if e.NoLine || e.Smooth {
		return e
	} else if e.Circuits != nil { // a fit finds which of its lines takes the delay
		return out
	}
	for i, line := range out.Lines {
		if length := line.Params[atLength]; length.Free && slices.Index(out.Lines, line) == i {
			excess := out.TotalDelay(i) - e.TotalDelay(i)
			if !(excess < e.Delay(i)/2) {
				return e // they would leave too little of the line
			}
			length.Value -= excess * speed
		}
	}
	return out
}

// withImpedance returns an explanation whose line and unknown resistors are so many times higher in impedance.
func withImpedance(e infer.Explanation, ratio float64) infer.Explanation {
	if e = e.Clone(); e.NoLine || e.Smooth {
		return e
	}
	e.Lines[0].Params[atZn].Value *= ratio
	for i, end := range e.Ends {
		if end.Stated == nil {
			e.Ends[i].R *= ratio
		}
	}
	return e
}

// Simplified returns an explanation of a generic cable, or of a circuit, that has only the given terms, as a simulated sweep may.
func Simplified(e infer.Explanation, terms infer.Terms) infer.Explanation {
	adapters := e.Adapters
	for side := range adapters {
		if !terms.Leads {
			adapters[side].Delay = 0
		}
		if !terms.Lumped {
			adapters[side].L, adapters[side].C = 0, 0
		}
	}
	return withAdapters(e, adapters).Only(terms)
}
