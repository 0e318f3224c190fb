package model

import (
	"math"

	"github.com/linefit/linefit/internal/phasor"
	"github.com/linefit/linefit/internal/units"
	"github.com/linefit/linefit/param"
)

// ac6laUnit turns dB/100 ft into nepers per metre.
const ac6laUnit = 1 / (units.DBPerNeper * units.HundredFeet)

// ac6la is Dan Maguire's (AC6LA) line. With F in MHz and u = ac6laUnit, per metre:
//
//	Z = 2 zn u sqrt(k0^2 + 2j k1^2 F) + j w zn / (vf c)
//	Y = 2 u k2 F / zn                 + j w / (zn vf c)
func ac6la() *Model {
	return &Model{
		Name: "ac6la",
		Doc:  "AC6LA's cable: DC, skin-effect and dielectric loss, with the skin effect's inductance",
		Params: []param.Param{
			znParam(),
			free(positive("vf", "", 0.66, "nominal velocity factor")),
			k0Param(),
			k1Param(),
			free(loss("k2", "dB/100ft", 1e-3, "dielectric loss at 1 MHz; grows as f")),
			lengthParam(),
		},
		ZY:          func(p, f []float64, z, y []complex128) { ac6laLine(p, f, z, y, nil, nil) },
		Derivatives: ac6laLine,
		Nominal:     func(p []float64) (zn, delay float64) { return p[0], p[5] / (p[1] * C0) },
	}
}

func k0Param() param.Param {
	p := free(loss("k0", "dB/100ft", 0.05, "loss of the DC resistance"))
	p.Power = 2 // the gradient by k0 itself vanishes at zero
	return p
}

func k1Param() param.Param {
	return free(loss("k1", "dB/100ft", 0.2, "skin-effect loss at 1 MHz; grows as sqrt(f)"))
}

// ac6laConductor returns sqrt(k0^2 + 2j k1^2 F), in dB/100 ft, at f in Hz.
func ac6laConductor(k0, k1, f float64) complex128 {
	dc, skin := k0*k0/2, 1e-6*k1*k1*f
	re := math.Sqrt(math.Sqrt(dc*dc+skin*skin) + dc)
	return complex(re, skin/(re+1e-300))
}

func ac6laLine(p, f []float64, z, y []complex128, dz, dy [][]complex128) {
	zn, vf, k0, k1, k2, length := p[0], p[1], p[2], p[3], p[4], p[5]
	delay := length / (vf * C0)
	series, shunt := 2*zn*ac6laUnit*length, 2e-6*ac6laUnit*length/zn
	reactance, susceptance := 2*math.Pi*zn*delay, 2*math.Pi*delay/zn // per hertz
	for i, f := range f {
		z[i] = phasor.Scale(ac6laConductor(k0, k1, f), series) // the conductor alone, for now
		y[i] = complex(shunt*k2*f, susceptance*f)
	}
	by := func(k int) (byZ, byY []complex128) {
		if k >= len(dz) || dz[k] == nil {
			return nil, nil
		}
		return dz[k][:len(f)], dy[k][:len(f)]
	}
	// With C the conductor's part of Z, the derivatives by k0^2 and k1 are series^2 / 2C times 1 and 4j k1 F.
	// Without any conductor loss the first is infinite; a steep one serves.
	byK0, yByK0 := by(2)
	for i := range byK0 {
		byK0[i] = phasor.Scale(phasor.Inverse(z[i]+complex(1e-9*series, 0)), series*series/2)
	}
	byK1, yByK1 := by(3)
	for i := range byK1 {
		if k0 == 0 {
			byK1[i] = phasor.Scale(1+1i, series*math.Sqrt(1e-6*f[i]))
		} else {
			byK1[i] = phasor.Scale(complex(imag(z[i]), real(z[i])), 2e-6*series*series*k1*f[i]/phasor.Norm(z[i]))
		}
	}
	zByK2, byK2 := by(4)
	for i := range byK2 {
		byK2[i] = complex(shunt*f[i], 0)
	}
	clear(yByK0)
	clear(yByK1)
	clear(zByK2)

	for i, f := range f {
		z[i] += complex(0, reactance*f)
	}
	zByVF, yByVF := by(1)
	for i, per := 0, -1/vf; i < len(zByVF); i++ {
		zByVF[i], yByVF[i] = complex(0, per*reactance*f[i]), complex(0, per*susceptance*f[i])
	}
	scaled := func(k int, ofZ, ofY float64) {
		byZ, byY := by(k)
		for i := range byZ {
			byZ[i], byY[i] = phasor.Scale(z[i], ofZ), phasor.Scale(y[i], ofY)
		}
	}
	scaled(0, 1/zn, -1/zn)
	scaled(5, 1/length, 1/length)
}
