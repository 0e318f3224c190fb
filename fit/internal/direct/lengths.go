// Package direct finds a line's propagation constant at each frequency with no model of the line: from
// throughs of several lengths, or from an open and a short.
package direct

import (
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/param"
)

// A matrix is two by two, row by row.
type matrix [4]complex128

func (a matrix) times(b matrix) matrix {
	return matrix{a[0]*b[0] + a[1]*b[2], a[0]*b[1] + a[1]*b[3], a[2]*b[0] + a[3]*b[2], a[2]*b[1] + a[3]*b[3]}
}

func (a matrix) det() complex128 { return a[0]*a[3] - a[1]*a[2] }

func (a matrix) inverse() matrix {
	k := 1 / a.det()
	return matrix{k * a[3], -k * a[1], -k * a[2], k * a[0]}
}

// transfer returns the T matrix of an S matrix. That of a matched line is diag(exp(-gamma l), exp(gamma l)).
func (a matrix) transfer() matrix {
	return matrix{-a.det() / a[2], a[0] / a[2], -a[3] / a[2], 1 / a[2]}
}

// scattering returns the S matrix at one point. What was not measured is taken from symmetry, or as matched.
func scattering(from *sweep.Sweep, k int) (s matrix) {
	for _, t := range from.Traces {
		s[2*(t.Name[1]-'1')+t.Name[2]-'1'] = t.Data[k]
	}
	for at, v := range s {
		if v == 0 && len(from.Traces) < len(s) {
			s[at] = s[3-at]
		}
	}
	return s
}

// find returns the place of a frequency in a rising list, which may have been written in another unit.
func find(freq []float64, f float64) (int, bool) {
	const rounding = 1e-9
	k, _ := slices.BinarySearch(freq, f*(1-rounding))
	return k, k < len(freq) && freq[k] <= f*(1+rounding)
}

// Shared returns the sweeps at the frequencies that all of them have, of which there may be none.
func Shared(sweeps ...*sweep.Sweep) []*sweep.Sweep {
	places := make([][]int, len(sweeps))
	for _, f := range slices.Compact(slices.Clone(sweeps[0].Freq)) {
		if slices.ContainsFunc(sweeps, func(s *sweep.Sweep) bool { _, found := find(s.Freq, f); return !found }) {
			continue
		}
		for i, s := range sweeps {
			k, _ := find(s.Freq, f)
			places[i] = append(places[i], k)
		}
	}
	out := make([]*sweep.Sweep, len(sweeps))
	for i, s := range sweeps {
		out[i] = s.Pick(places[i])
	}
	return out
}

// Unswitched returns raw readings of all four traces as if the idle port had been matched. Forward is
// a2/b2 while port 1 drives, and reverse is a1/b1 while port 2 does.
func Unswitched(raw, forward, reverse *sweep.Sweep) (*sweep.Sweep, error) {
	out := raw.With(slices.Clone(raw.Traces)...)
	for i := range out.Traces {
		out.Traces[i].Data = make([]complex128, len(raw.Freq))
	}
	for k, f := range raw.Freq {
		i, hasForward := find(forward.Freq, f)
		j, hasReverse := find(reverse.Freq, f)
		if !hasForward || !hasReverse {
			return nil, fmt.Errorf("the switch terms have no point at %s; measure them with the same sweep", param.Format(f, "Hz"))
		}
		s := scattering(raw, k)
		incident := matrix{1, s[1] * reverse.Reflection()[j], s[2] * forward.Reflection()[i], 1}
		s = s.times(incident.inverse())
		for at, v := range []complex128{s[0], s[2], s[1], s[3]} { // the order of a sweep's traces
			out.Traces[at].Data[k] = v
		}
	}
	return out, nil
}

// A reading is what one length gives at one frequency.
type reading struct {
	decay  complex128 // exp(-gamma l), for the length by which it exceeds the first
	drift  complex128 // half of ln of its S12/S21 over the first's, which is zero if the error boxes are the same
	weight float64
}

// halfWeight is the power of a transmission, against the strongest, at which noise is as large as the
// connectors' repeatability: 30 dB down.
const halfWeight = 1e-3

// readAt takes the error boxes off the S matrices of several lengths at one frequency, as multiline TRL does.
//
// Each T matrix is A diag(exp(-gamma l), exp(gamma l)) B, with the same A and B, so every Ti Tj^-1 has the columns of A
// for its eigenvectors. They are taken from the two lengths whose eigenvalues differ most. An error in them enters
// the readings only as its square, so lengths that differ by a half wave do no harm.
func readAt(s []matrix) []reading {
	out, t := make([]reading, len(s)), make([]matrix, len(s))
	var strongest float64
	for i := range s {
		t[i], strongest = s[i].transfer(), max(strongest, phasor.Norm(s[i][2]))
	}
	for i := range s {
		out[i].weight = 1 / (1 + halfWeight*strongest/phasor.Norm(s[i][2]))
	}
	box, best := matrix{1, 0, 0, 1}, 0.0
	for i := range t {
		for j := range i {
			vectors, separation := eigenvectors(t[i].times(t[j].inverse()), phasor.Norm(s[i][2]) < phasor.Norm(s[j][2]))
			if merit := separation * min(out[i].weight, out[j].weight); merit > best {
				box, best = vectors, merit
			}
		}
	}
	before, after := box.inverse(), t[0].inverse().times(box)
	for i := range t {
		line := before.times(t[i]).times(after)
		size := cmplx.Sqrt(line[0] * line[3])
		out[i].decay, out[i].drift = line[0]/size, cmplx.Log(size)
	}
	return out
}

// plainLoss is the ratio of the two waves' powers when lengths differ by 1.5 dB, which no launch could feign.
const plainLoss = 2

// eigenvectors returns those of m as columns, and how far its eigenvalues are apart, from 0 to 1. The forward
// wave's comes first. Where the loss is plain, that is the wave that fades in a lossy m. Elsewhere it is known by
// an error box passing more than it reflects, so that its diagonal outweighs the rest.
func eigenvectors(m matrix, lossy bool) (vectors matrix, separation float64) {
	mean, half := (m[0]+m[3])/2, (m[0]-m[3])/2
	root := cmplx.Sqrt(half*half + m[1]*m[2])
	if phasor.Dot(root, half) < 0 {
		root = -root
	}
	vectors = matrix{1, -m[1] / (half + root), m[2] / (half + root), 1}
	first, second := phasor.Norm(mean+root), phasor.Norm(mean-root)
	if max(first, second) > plainLoss*min(first, second) && lossy != (first < second) {
		vectors = matrix{vectors[1], 1, 1, vectors[2]}
	}
	return vectors, phasor.Norm(root) / (phasor.Norm(root) + phasor.Norm(mean))
}
