package pair

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"

	"github.com/linefit/linefit/fit/internal/sweep"
	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/units"
)

const (
	// skewSpan is the width, in Hz, of the bottom of the band that the skew is read from. Higher up the
	// coupling evens the wires out, and their phases no longer show a delay.
	skewSpan = 2e9
	// faint is a power, 60 dB down, below which a transmission may be noise.
	faint = 1e-6
)

// within returns the points of the sweep that lie above 0 Hz and in a band (Hz; zero for all).
func (p *Pair) within(band [2]float64) (points []int) {
	for k, f := range p.wires.Freq {
		if f > 0 && f >= band[0] && (band[1] == 0 || f <= band[1]) {
			points = append(points, k)
		}
	}
	return points
}

// Skew returns the first wire's delay less the second's, in seconds: the slope of the phase between them
// over the lowest 2 GHz of a band (Hz; zero for all). The standard error is from how far the four quarters of
// that range disagree. It reports false if too few points carry a signal.
func (p *Pair) Skew(band [2]float64) (skew, stderr float64, ok bool) {
	const parts, fewest = 4, 3 // points to a part
	var freq, cycles []float64
	var lag float64
	for _, k := range p.within(band) {
		f, s := p.wires.Freq[k], p.wires.Matrix(k)
		if len(freq) >= parts*fewest && f > freq[0]+skewSpan {
			break
		}
		if first, second := s[2*4+0], s[3*4+1]; min(phasor.Norm(first), phasor.Norm(second)) > faint {
			lag += math.Remainder(cmplx.Phase(second/first)/(2*math.Pi)-lag, 1)
			freq, cycles = append(freq, f), append(cycles, lag)
		}
	}
	if len(freq) < parts*fewest {
		return 0, 0, false
	}
	_, skew = stat.LinearRegression(freq, cycles, nil, false)
	var slopes [parts]float64
	for i := range slopes {
		from, to := i*len(freq)/parts, (i+1)*len(freq)/parts
		_, slopes[i] = stat.LinearRegression(freq[from:to], cycles[from:to], nil, false)
	}
	return skew, stat.StdErr(stat.StdDev(slopes[:], nil), parts), true
}

// A Conversion says how much of the signal changes its mode on the way through a pair.
type Conversion struct {
	Level float64 `json:"level"` // dB: the highest of Scd21 and Sdc21, and no lower than -200
	Freq  float64 `json:"freq"`  // Hz, at which that is

	// Loss is what conversion adds to the loss of Sdd21, in dB, at the frequency (Hz) where it has the largest Share of it.
	Loss     float64 `json:"loss"`
	LossFreq float64 `json:"loss_freq"`
	Share    float64 `json:"share"`
}

// Conversion returns that within a band (Hz; zero for all). A skew t is one cause: it leaves cos(pi f t) of the
// differential wave, and converts sin(pi f t).
func (p *Pair) Conversion(band [2]float64) Conversion {
	const (
		stretches = 20    // of the band, over each of which the powers are averaged
		lowest    = 1e-20 // of the converted power
		leastLoss = 0.1   // dB: a smaller loss is within the calibration's error, and has no share worth stating
	)
	points := p.within(band)
	c, highest := Conversion{Level: units.PowerDB(lowest)}, lowest
	stretch := max(len(points)/stretches, min(len(points), sweep.MinPoints), 1)
	var kept, converted float64
	for i, k := range points {
		// What is converted near the input shows in one of the two, and near the output in the other.
		power := max(phasor.Norm(p.mixed(k, 1, 0, common, differential)), phasor.Norm(p.mixed(k, 1, 0, differential, common)))
		if power > highest {
			highest, c.Level, c.Freq = power, units.PowerDB(power), p.wires.Freq[k]
		}
		kept += phasor.Norm(p.mixed(k, 1, 0, differential, differential)) / float64(stretch)
		converted += power / float64(stretch)
		if (i+1)%stretch != 0 {
			continue
		}
		added, loss := units.PowerDB(1+converted/kept), -units.PowerDB(kept)
		if share := min(added/max(loss, leastLoss), 1); kept > faint && share > c.Share {
			c.Loss, c.LossFreq, c.Share = added, p.wires.Freq[k-stretch/2], share
		}
		kept, converted = 0, 0
	}
	return c
}
