package direct

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
)

// How well a launch repeats from one line to the next, before the lengths themselves show it. One that is used up to some
// frequency is made to a tolerance in proportion to that wavelength: 0.03 radians is 50 um of FR-4 at 15 GHz.
const (
	repeatPhase = 0.03  // radians at the top of the sweep, in proportion to frequency
	repeatLoss  = 0.01  // nepers, likewise
	repeatFlat  = 0.001 // nepers at any frequency, from the contacts
)

// stretches is the number of parts of a sweep within which its errors are taken to be alike.
const stretches = 10

// A Set is throughs of one line in several lengths, between the same error boxes.
type Set struct {
	Freq    []float64 // Hz
	Lengths []float64 // m; they are not all the same

	readings [][]reading // for each frequency and length
}

// NewSet takes sweeps at the same frequencies. It leaves out those at which a line passes nothing.
func NewSet(sweeps []*sweep.Sweep, lengths []float64) *Set {
	set, s := &Set{Lengths: lengths}, make([]matrix, len(sweeps))
	for k, f := range sweeps[0].Freq {
		for i := range s {
			s[i] = scattering(sweeps[i], k)
		}
		readings := readAt(s)
		if !slices.ContainsFunc(readings, func(r reading) bool { return !(math.Abs(math.Log(phasor.Norm(r.decay))) < 100) }) {
			set.Freq, set.readings = append(set.Freq, f), append(set.readings, readings)
		}
	}
	return set
}

// Span returns the difference between the longest and the shortest length.
func (s *Set) Span() float64 { return slices.Max(s.Lengths) - slices.Min(s.Lengths) }

// Longest returns the transmission of that difference.
func (s *Set) Longest() []complex128 {
	short, long := slices.Index(s.Lengths, slices.Min(s.Lengths)), slices.Index(s.Lengths, slices.Max(s.Lengths))
	out := make([]complex128, len(s.Freq))
	for k, r := range s.readings {
		out[k] = r[long].decay / r[short].decay
	}
	return out
}

// A Point is the propagation constant at one frequency. An error's real part is that of alpha, and its imaginary part that of beta.
type Point struct {
	Gamma  complex128 // per metre
	Stderr complex128
	Slow   complex128 // the part of Stderr that neighbouring frequencies share, and no fit averages out

	Residuals []complex128 // nepers and radians, by which each length exceeds the straight line through all
	Drift     float64      // mean square of the change in the error boxes that the lengths show by not being reciprocal

	leverage float64 // sum of weight (length - mean)^2
	weights  []float64
}

// Solve returns gamma as the slope of nepers and radians against length. Beta (radians per metre) says which cycle
// the phase is in; the solution is followed upward from there, and ends early if it is lost.
// Top is the highest frequency that the launches are made for, or zero if they repeat exactly.
func (s *Set) Solve(beta []float64, top float64) []Point {
	points := s.follow(beta)
	for k := range points {
		from, to := around(k, len(points))
		var repeat complex128
		if top > 0 {
			repeat = repeatFlat + phasor.Scale(complex(repeatLoss, repeatPhase), s.Freq[k]/top)
		}
		points[k].setErrors(points[from:to], repeat)
		stderr, ripple := points[k].Stderr, s.ripple(points, k)
		points[k].Stderr = complex(max(real(stderr), real(ripple)), max(imag(stderr), imag(ripple)))
	}
	return points
}

// follow solves each frequency in the cycle that the ones below it lead to. It stops where the phase runs away
// faster than dispersion could take it, as it does once a second mode travels or the signal sinks into noise:
// the count of cycles above that is not known.
func (s *Set) follow(beta []float64) (points []Point) {
	const (
		following      = 0.5         // of each point's surprise, which is carried to the next
		mostDispersion = 0.3         // the relative change of the group delay; a wide microstrip has half of that
		astray         = math.Pi / 2 // radians along the span
	)
	var departure float64 // from beta
	var strays int        // in a row
	for k, readings := range s.readings {
		points = append(points, s.slope(readings, beta[k]+departure))
		surprise, most := imag(points[k].Gamma)-beta[k]-departure, math.Inf(1)
		if k >= sweep.MinPoints {
			most = mostDispersion * math.Abs(beta[k]-beta[k-1])
		}
		departure += min(max(following*surprise, -most), most)
		if strays++; math.Abs(surprise)*s.Span() < astray {
			strays = 0
		} else if strays == sweep.MinPoints {
			break
		}
	}
	return points[:len(points)-strays]
}

// ripple returns how far alpha and beta depart from straight lines near point k: by their rms, or by half of that
// point's own departure. A line's gamma is smooth, so this is error even where two lengths leave no scatter to show it.
func (s *Set) ripple(points []Point, k int) complex128 {
	const reach, fewest, most = 0.05, 9, 100 // the reach is relative to the frequency
	from, _ := slices.BinarySearch(s.Freq[:len(points)], s.Freq[k]*(1-reach))
	to, _ := slices.BinarySearch(s.Freq[:len(points)], s.Freq[k]*(1+reach))
	if to-from < fewest {
		return 0
	}
	departure := func(part func(complex128) float64) float64 {
		var offsets, values []float64
		for i := from; i < to; i += 1 + (to-from)/most {
			offsets, values = append(offsets, s.Freq[i]-s.Freq[k]), append(values, part(points[i].Gamma-points[k].Gamma))
		}
		own, slope := stat.LinearRegression(offsets, values, nil, false)
		floats.AddScaled(values, -slope, offsets)
		return max(stat.StdDev(values, nil), math.Abs(own)/2)
	}
	return complex(departure(func(v complex128) float64 { return real(v) }), departure(func(v complex128) float64 { return imag(v) }))
}

// around returns the stretch of a sweep of n points that lies about point k.
func around(k, n int) (from, to int) {
	const fewest, most = 9, 201
	size := min(max(n/stretches, fewest), most, n)
	from = min(max(k-size/2, 0), n-size)
	return from, from + size
}

// slope fits a straight line to one frequency's readings. Its intercept takes the error of the first length,
// which all readings share, so that no length counts for more than another.
func (s *Set) slope(readings []reading, beta float64) (p Point) {
	var total, middle float64
	var mean complex128
	for i, r := range readings {
		expected := complex(0, beta*(s.Lengths[i]-s.Lengths[0]))
		p.Residuals, p.weights = append(p.Residuals, -cmplx.Log(r.decay*cmplx.Exp(expected))), append(p.weights, r.weight)
		total, middle, mean = total+r.weight, middle+r.weight*s.Lengths[i], mean+phasor.Scale(p.Residuals[i], r.weight)
		p.Drift += phasor.Norm(r.drift) / float64(len(readings)-1)
	}
	middle, mean = middle/total, phasor.Scale(mean, 1/total)
	var change complex128
	for i, r := range readings {
		arm := s.Lengths[i] - middle
		p.leverage, change = p.leverage+r.weight*arm*arm, change+phasor.Scale(p.Residuals[i], r.weight*arm)
	}
	change = phasor.Scale(change, 1/p.leverage)
	for i := range readings {
		p.Residuals[i] -= mean + phasor.Scale(change, s.Lengths[i]-middle)
	}
	p.Gamma = complex(0, beta) + change
	return p
}

// setErrors pools the scatter of the lengths about their straight line, which has two degrees of freedom fewer than
// there are lengths, with the usual repeatability, which counts as one. Where the points jump about more than that,
// or the lines are less reciprocal, as two lengths can show too, that is the error.
func (p *Point) setErrors(near []Point, repeat complex128) {
	count := float64(len(near))
	var scatter, slow, jumps complex128 // each holds two sums of squares
	var drift float64
	for i := range p.Residuals {
		var mean complex128
		for _, q := range near {
			scatter += phasor.Scale(squares(q.Residuals[i]), q.weights[i]/count)
			mean += phasor.Scale(q.Residuals[i], 1/count)
		}
		slow += phasor.Scale(squares(mean), p.weights[i])
	}
	for k, q := range near {
		if drift += q.Drift / count; k >= 2 {
			jumps += phasor.Scale(squares(q.Gamma-2*near[k-1].Gamma+near[k-2].Gamma), 1/(6*(count-2)))
		}
	}
	freedom := float64(len(p.Residuals) - 2)
	if repeat != 0 {
		freedom++
	}
	pooled := func(sum complex128) complex128 {
		return phasor.Scale(sum+squares(repeat), 1/(max(freedom, 1)*p.leverage))
	}
	scatter, slow = pooled(scatter), pooled(slow)
	drift /= 4 * p.leverage // it holds the errors of two lengths, in two parts
	p.Stderr = complex(math.Sqrt(max(real(scatter), real(jumps), drift)), math.Sqrt(max(imag(scatter), imag(jumps), drift)))
	p.Slow = complex(math.Sqrt(real(slow)), math.Sqrt(imag(slow)))
}

// squares returns the squares of the real and of the imaginary part.
func squares(v complex128) complex128 { return complex(real(v)*real(v), imag(v)*imag(v)) }
