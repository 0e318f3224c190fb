package model

import (
	"fmt"
	"math"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/param"
)

// The causal dielectric is the wideband Debye model of Djordjevic and Sarkar, in the form and with
// the corners of scikit-rf's MLine:
//
//	eps(f) = eps_inf + m ln((debyeHi + j f) / (debyeLo + j f))
//
// eps_inf and m are such that eps(1 GHz) = epr (1 - j tand).
const (
	debyeLo = 1e3  // Hz
	debyeHi = 1e12 // Hz

	// maxCausalTand keeps eps_inf above zero, which it reaches at 0.227.
	maxCausalTand = 0.2
)

// A dielectric is an insulator whose epr and tand hold at 1 GHz if it is causal, and everywhere if not.
type dielectric struct {
	epr, tand float64
	causal    bool
}

// relaxation returns (eps(f)/epr - 1) / tand for the causal dielectric: -j at 1 GHz.
func relaxation(f float64) complex128 {
	// The logarithm at 1 GHz is refSize - j refAngle.
	const refSize, refAngle = 6.907755778981387, 1.5697953271282297
	size := 0.5 * math.Log((debyeHi*debyeHi+f*f)/(debyeLo*debyeLo+f*f))
	angle := math.Atan(f * (debyeHi - debyeLo) / (debyeHi*debyeLo + f*f))
	return phasor.Scale(complex(size-refSize, -angle), 1/refAngle)
}

// at returns the complex relative permittivity at f (Hz).
func (d dielectric) at(f float64) complex128 {
	if !d.causal || d.tand == 0 {
		return complex(d.epr, -d.epr*d.tand)
	}
	return complex(d.epr, 0) + phasor.Scale(relaxation(f), d.epr*d.tand)
}

// admittance returns that of a capacitance (F, in vacuum) filled with relative permittivity eps, at f (Hz).
func admittance(capacitance float64, eps complex128, f float64) complex128 {
	return phasor.Scale(complex(-imag(eps), real(eps)), 2*math.Pi*f*capacitance)
}

func (d dielectric) validate() error {
	if d.causal && d.tand > maxCausalTand {
		return fmt.Errorf("tand is %.3g, and a causal dielectric holds only up to %g", d.tand, maxCausalTand)
	}
	return nil
}

// check warns if the permittivity, which falls with frequency, has passed that of vacuum at hi (Hz).
func (d dielectric) check(hi float64) []param.Warning {
	if eps := real(d.at(hi)); eps < 0.99*min(d.epr, 1) {
		return outOfRange(fmt.Sprintf("tand %.3g is too high for epr %.4g: it takes the permittivity down to %.3g at %s",
			d.tand, d.epr, eps, param.Format(hi, "Hz")))
	}
	return nil
}

// at1GHz marks epr or tand as that of a causal dielectric.
func at1GHz(p param.Param) param.Param {
	p.Doc += " at 1 GHz"
	return p
}

func causalParam() param.Param {
	return param.Param{
		Name: "causal", Unit: "switch", Doc: "0 holds epr and tand the same at every frequency",
		Value: 1, Hi: 1, Constant: true,
	}
}
