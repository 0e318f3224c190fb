package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// addRows writes the kernel for a whole strip of y, and that for up to half of one.
func addRows() {
	declare("addStripAVX2", "func(y, x, a *float64, rows, stride int)")
	sumRows(8, func(_ int, from operand.Mem) lanes { return load(from) }, func(_ int, v lanes, to operand.Mem) { build.VMOVUPD(v, to) })

	declare("addPartAVX2", "func(y, x, a *float64, rows, stride int, mask *[16]int64)")
	var masks [4]lanes
	table := operand.Mem{Base: build.Load(build.Param("mask"), build.GP64())}
	for k := range masks {
		masks[k] = load(table.Offset(registerBytes * k))
	}
	sumRows(len(masks), func(k int, from operand.Mem) lanes {
		v := build.YMM()
		build.VMASKMOVPD(from, masks[k], v)
		return v
	}, func(k int, v lanes, to operand.Mem) { build.VMASKMOVPD(v, masks[k], to) })
}

func sumRows(registers int, read func(k int, from operand.Mem) lanes, write func(k int, v lanes, to operand.Mem)) {
	pointer := func(name string) operand.Mem { return operand.Mem{Base: build.Load(build.Param(name), build.GP64())} }
	y, x, a := pointer("y"), pointer("x"), pointer("a")
	left, stride := build.Load(build.Param("rows"), build.GP64()), build.Load(build.Param("stride"), build.GP64())
	sums := make([]lanes, registers)
	for k := range sums {
		sums[k] = read(k, y.Offset(registerBytes*k))
	}
	build.Label("loop")
	factor := do(build.VBROADCASTSD, x)
	for k, sum := range sums {
		plus(sum, factor, read(k, a.Offset(registerBytes*k)))
	}
	build.ADDQ(operand.Imm(8), x.Base)
	build.LEAQ(a.Idx(stride, 8), a.Base)
	build.DECQ(left)
	build.JNZ(operand.LabelRef("loop"))
	for k, sum := range sums {
		write(k, sum, y.Offset(registerBytes*k))
	}
	finish()
}
