package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Twelve sums, three right operands and one left fill the sixteen vector registers.
const lefts, rights = 4, 3

func tile() {
	declare("tileAVX2", "func(out *Tile, left *[4]*float64, right *[3]*float64, n int, mask *[4]int64)")
	left, right := pointers("left", lefts), pointers("right", rights)
	var sums [rights][lefts]reg.VecVirtual
	for j := range sums {
		for i := range sums[j] {
			sums[j][i] = build.YMM()
			build.VXORPD(sums[j][i], sums[j][i], sums[j][i])
		}
	}
	at, whole := build.GP64(), build.Load(build.Param("n"), build.GP64())
	element := func(p reg.Register) operand.Mem { return operand.Mem{Base: p, Index: at, Scale: 8} }
	build.XORQ(at, at)
	build.ANDQ(operand.I8(-4), whole)
	build.JZ(operand.LabelRef("tail"))

	build.Label("loop")
	var held [rights]reg.VecVirtual
	for j := range held {
		held[j] = build.YMM()
		build.VMOVUPD(element(right[j]), held[j])
	}
	for i := range left {
		v := build.YMM()
		build.VMOVUPD(element(left[i]), v)
		for j := range held {
			build.VFMADD231PD(v, held[j], sums[j][i])
		}
	}
	build.ADDQ(operand.Imm(4), at)
	build.CMPQ(at, whole)
	build.JLT(operand.LabelRef("loop"))

	build.Label("tail")
	build.CMPQ(at, build.Load(build.Param("n"), build.GP64()))
	build.JEQ(operand.LabelRef("done"))
	mask := build.YMM()
	build.VMOVUPD(operand.Mem{Base: build.Load(build.Param("mask"), build.GP64())}, mask)
	for j := range right {
		w := build.YMM()
		build.VMASKMOVPD(element(right[j]), mask, w)
		for i := range left {
			v := build.YMM()
			build.VMASKMOVPD(element(left[i]), mask, v)
			build.VFMADD231PD(v, w, sums[j][i])
		}
	}

	build.Label("done")
	out := build.Load(build.Param("out"), build.GP64())
	for j, s := range sums {
		build.VMOVUPD(totals(s), operand.Mem{Base: out, Disp: 8 * lefts * j})
	}
	finish()
}

// pointers loads the array of n pointers that the named argument points to.
func pointers(name string, n int) []reg.Register {
	array := build.Load(build.Param(name), build.GP64())
	list := make([]reg.Register, n)
	for i := range list {
		list[i] = build.GP64()
		build.MOVQ(operand.Mem{Base: array, Disp: 8 * i}, list[i])
	}
	return list
}

// totals returns a vector whose element i is the sum of the elements of s[i].
func totals(s [lefts]reg.VecVirtual) reg.VecVirtual {
	build.VHADDPD(s[1], s[0], s[0])
	build.VHADDPD(s[3], s[2], s[2])
	build.VPERM2F128(operand.Imm(0x20), s[2], s[0], s[1])
	build.VPERM2F128(operand.Imm(0x31), s[2], s[0], s[3])
	build.VADDPD(s[3], s[1], s[0])
	return s[0]
}
