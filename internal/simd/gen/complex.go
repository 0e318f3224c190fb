package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// moves writes the kernels that only move numbers.
func moves() {
	declare("fillAVX2", "func(r *Row, re, im float64)")
	r, each := rows("r")
	v := pair{argument("re"), argument("im")}
	each("loop", func() { r[0].store(v) })
	finish()

	declare("loadAVX2", "func(r *Row, values *[64]complex128)")
	r, each = rows("r", "values")
	each("loop", func() {
		v := doubled(r[1].re).load()
		r[0].store(pair{swapped(do(build.VUNPCKLPD, v.im, v.re)), swapped(do(build.VUNPCKHPD, v.im, v.re))})
	})
	finish()

	declare("storeAVX2", "func(values *[64]complex128, r *Row)")
	r, each = rows("r", "values")
	each("loop", func() { storeByTurns(r[1].re, load(r[0].re), load(r[0].im)) })
	finish()
}

// swapped exchanges the middle lanes. Unpacking takes them in the order 0, 2, 1, 3, which this mends.
func swapped(v lanes) lanes { return do(build.VPERMPD, operand.Imm(0b11_01_10_00), v) }

// doubled returns the places of two registers in an array that a loop goes through at twice its pace.
func doubled(at operand.Mem) row {
	at.Scale = 2
	return row{at, at.Offset(registerBytes)}
}

// storeByTurns stores a[0], b[0], a[1], b[1] and so on in such an array.
func storeByTurns(at operand.Mem, a, b lanes) {
	a, b = swapped(a), swapped(b)
	doubled(at).store(pair{do(build.VUNPCKLPD, b, a), do(build.VUNPCKHPD, b, a)})
}

// butterfly fills low from the first halves of its operands, and high from the second.
func butterfly() {
	declare("butterflyAVX2", "func(low, high, a, b *Row, re, im float64, w *Row)")
	r, _ := rows("low", "high", "a", "b", "w")
	factor, at := pair{argument("re"), argument("im")}, r[0].re.Index
	build.XORQ(at, at)
	build.Label("loop")
	for half, out := range r[:2] {
		in := func(of row) pair {
			return row{of.re.Offset(half * partBytes / 2), of.im.Offset(half * partBytes / 2)}.load()
		}
		a, b := in(r[2]), in(r[3])
		sum, turned := pair{add(a.re, b.re), add(a.im, b.im)}, pair{sub(a.re, b.re), sub(a.im, b.im)}.times(factor.times(in(r[4])))
		storeByTurns(out.re, sum.re, turned.re)
		storeByTurns(out.im, sum.im, turned.im)
	}
	repeatUntil(at, partBytes/2, "loop")
	finish()
}

// arithmetic writes the sums, the products and the inverse.
func arithmetic() {
	declare("scaleAVX2", "func(r *Row, re, im float64, a *Row)")
	r, each := rows("r", "a")
	factor := pair{argument("re"), argument("im")}
	each("loop", func() { r[0].store(factor.times(r[1].load())) })
	finish()

	declare("combineAVX2", "func(r *Row, p float64, a *Row, q float64, b *Row)")
	r, each = rows("r", "a", "b")
	p, q := argument("p"), argument("q")
	each("loop", func() { r[0].store(pair{plus(mul(p, r[1].re), q, r[2].re), plus(mul(p, r[1].im), q, r[2].im)}) })
	finish()

	declare("mulAVX2", "func(r, a, b *Row)")
	r, each = rows("r", "a", "b")
	each("loop", func() { r[0].store(r[1].load().times(r[2].load())) })
	finish()

	declare("mulAddAVX2", "func(r, a, b *Row, k float64, c, d *Row)")
	r, each = rows("r", "a", "b", "c", "d")
	k := argument("k")
	each("loop", func() {
		first, second := r[1].load().times(r[2].load()), r[3].load().times(r[4].load())
		r[0].store(pair{plus(first.re, k, second.re), plus(first.im, k, second.im)})
	})
	finish()

	declare("linearAVX2", "func(r *Row, k float64, a, ofOne, ofJ *Row)")
	r, each = rows("r", "a", "ofOne", "ofJ")
	k = argument("k")
	each("loop", func() {
		x, y := mul(k, r[1].re), mul(k, r[1].im)
		r[0].store(pair{plus(mul(x, r[2].re), y, r[3].re), plus(mul(x, r[2].im), y, r[3].im)})
	})
	finish()

	declare("inverseAVX2", "func(r, a *Row)")
	r, each = rows("r", "a")
	one := load(constant(1))
	each("loop", func() {
		v := r[1].load()
		r[0].store(pair{v.re, xor(v.im, pattern(signBit))}.scale(div(one, v.norm())))
	})
	finish()
}

// sqrt follows phasor.Sqrt.
func sqrt() {
	declare("sqrtAVX2", "func(r, a *Row)")
	r, each := rows("r", "a")
	each("loop", func() {
		re, im := load(r[1].re), add(load(r[1].im), constant(0)) // which makes -0 into 0
		size := do(build.VSQRTPD, pair{re, im}.norm())
		larger := do(build.VSQRTPD, mul(add(size, abs(re)), constant(0.5)))
		smaller := div(mul(im, constant(0.5)), add(larger, constant(1e-300))) // zero for zero
		r[0].store(pair{choose(re, abs(smaller), larger), choose(re, xor(larger, and(im, pattern(signBit))), smaller)})
	})
	finish()
}

// exp follows phasor.Exp.
func exp() {
	const (
		mostNepers, mostRadians = 700, 1e9
		rounder                 = 0x1.8p52
		notLessThan             = 5
	)
	declare("expAVX2", "func(r, a *Row) (done bool)")
	r, each := rows("r", "a")
	beyond := load(constant(0))
	each("check", func() {
		v := r[1].load()
		build.VORPD(do(build.VCMPPD, operand.Imm(notLessThan), constant(mostNepers), abs(v.re)), beyond, beyond)
		build.VORPD(do(build.VCMPPD, operand.Imm(notLessThan), constant(mostRadians), abs(v.im)), beyond, beyond)
	})
	done := build.GP8()
	build.VPTEST(beyond, beyond)
	build.SETEQ(done)
	build.Store(done, build.ReturnIndex(0))
	build.JNE(operand.LabelRef("declined"))

	// reduce takes the nearest whole number of steps off v. That number is left in the low bits of count.
	reduce := func(v lanes, step, stepError float64) (count, rest lanes) {
		count = plus(load(constant(rounder)), v, constant(1/step))
		whole := sub(count, constant(rounder))
		return count, minus(minus(v, whole, constant(step)), whole, constant(stepError))
	}
	const ln2, quarter = float64(math.Ln2), float64(math.Pi / 2) // as rounded
	each("loop", func() {
		octaves, x := reduce(load(r[1].re), ln2, 2.3190468138462996e-17)
		power := do(build.VPSLLQ, operand.Imm(52), do(build.VPADDQ, pattern(1023), octaves))
		size := mul(power, polynomial(x, taylor(0, 1, 13, 1)...))

		quarters, y := reduce(load(r[1].im), quarter, 6.123233995736766e-17)
		square := mul(y, y)
		cos, sin := polynomial(square, taylor(0, 2, 9, -1)...), mul(y, polynomial(square, taylor(1, 2, 8, -1)...))
		odd, opposite := do(build.VPSLLQ, operand.Imm(63), quarters), and(do(build.VPSLLQ, operand.Imm(62), quarters), pattern(signBit))
		r[0].store(pair{xor(choose(odd, sin, cos), odd), choose(odd, cos, sin)}.scale(xor(size, opposite)))
	})
	build.Label("declined")
	finish()
}

// taylor returns count coefficients sign^k / (first + k step)!.
func taylor(first, step, count int, sign float64) (c []float64) {
	for k := range count {
		factorial := 1.0
		for n := range first + k*step {
			factorial *= float64(n + 1)
		}
		c = append(c, math.Pow(sign, float64(k))/factorial)
	}
	return c
}

func leastNorm() {
	declare("leastNormAVX2", "func(a *Row) float64")
	r, each := rows("a")
	least := load(constant(math.Inf(1)))
	each("loop", func() { build.VMINPD(least, r[0].load().norm(), least) }) // in this order it passes over a NaN
	for _, order := range []uint64{0b01_00_11_10, 0b10_11_00_01} {
		build.VMINPD(least, do(build.VPERMPD, operand.Imm(order), least), least)
	}
	build.Store(least.AsX(), build.ReturnIndex(0))
	finish()
}
