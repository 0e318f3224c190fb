package start

import (
	"math"

	"github.com/linefit/linefit/fit/internal/infer"
	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
)

// exploreMagnitudes searches data without phase. They give the loss; only a mismatched line, whose
// echoes make a ripple, also gives away its delay.
func (s *search) exploreMagnitudes() {
	const (
		points      = 256 // a ripple needs more of them than an echo does
		leastRipple = 2   // cycles in the band; a slower one passes for loss
	)
	s.rough.Sweeps[0] = s.live.Thin(points).Merge(true)
	ends := []infer.End{{Kind: infer.Open}, {Kind: infer.Short}}
	switch {
	case s.file.End != nil:
		ends = []infer.End{*s.file.End}
	case s.file.Through:
		ends = []infer.End{{Kind: infer.Thru}}
	}
	main, top := s.live.Traces[0], s.live.Top()
	for _, t := range s.live.Traces {
		if t.Kind == sweep.Through {
			main = t
		}
	}
	loss := skinLoss(max(-math.Log(phasor.Power(main.Data))/2, 1e-4)/ends[0].Passes(), top/2)
	delay := s.file.Expected.Likeliest()
	if !s.file.Expected.Known() {
		delay = min(loss/infer.UsualSkinLoss(1), infer.LongestDelay)
	}
	smooth := explain(Cable(s.live.Ref[0], delay, loss), ends[0])
	smooth.Smooth, smooth.Lines[0].Params[atZn].Free, smooth.Lines[0].Params[atLength].Free = true, false, false
	fitted := s.try(smooth)
	if fitted == nil {
		return
	}

	ripple := fitted.Response(s.rough, 0, s.live.Freq)[main.Kind]
	for i, model := range ripple {
		ripple[i] = complex(phasor.Abs(main.Data[i])-phasor.Abs(model), 0)
	}
	if main.Kind != sweep.Through && !ends[0].Reflects() {
		loss = skinLoss(0.1, top) // before a load, the level says nothing of the loss
	}
	_, reach := s.file.Expected.Range()
	mean, _ := phasor.Spread(ripple)
	for _, p := range s.live.Peaks(ripple, mean, 2*reach, mostPeaks) {
		if period := s.live.Period(); p.Delay*s.live.Span() < leastRipple || period > 0 && p.Delay > period/2 { // beyond that it is mirrored
			continue
		}
		for _, end := range ends {
			for _, mismatch := range []float64{1.3, 5} {
				for _, cycles := range []float64{-0.25, 0, 0.25} {
					s.try(explain(Cable(s.live.Ref[0]*mismatch, (p.Delay+cycles/top)/2, loss), end))
				}
			}
		}
	}
}
