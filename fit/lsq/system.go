package lsq

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
)

// A point is the problem as seen from one x.
type point struct {
	x      []float64
	cost   float64   // r'r; +Inf where x is ruled out
	grad   []float64 // J'r
	normal []float64 // J'J, upper triangle, row by row
	count  int       // of residuals
	groups []*point  // the lanes, where the problem asks for them
	err    error
	memory []float64
}

func newPoint(n int) *point { return new(point).resize(n) }

// resize makes the point one of n unknowns. It leaves room for a few more, which the next fit often has.
func (p *point) resize(n int) *point {
	if size := n * (n + 2); len(p.memory) < size {
		p.memory = make([]float64, size+size/8)
	}
	v := p.memory
	*p = point{x: v[:n:n], grad: v[n : 2*n], normal: v[2*n : n*(n+2)], memory: v}
	return p
}

func newPoints(count, n int) []*point {
	points := make([]*point, count)
	for i := range points {
		points[i] = newPoint(n)
	}
	return points
}

func (p *point) reset() {
	p.cost, p.count, p.err = 0, 0, nil
	clear(p.grad)
	clear(p.normal)
}

// A system gathers a problem's normal equations. The blocks are dealt into lanes, whose number does
// not depend on the cores; each lane is summed in order, and then the lanes are.
type system struct {
	Problem
	lanes        []*point
	start, trial *point    // for the method to work with
	memory       *[]*point // of all those
	workers      []*Block
	evaluations  int
	err          error // the first panic in Eval
}

func newSystem(p Problem, n, workers int) (*system, error) {
	if p.Lo == nil {
		p.Lo = slices.Repeat([]float64{math.Inf(-1)}, n)
	}
	if p.Hi == nil {
		p.Hi = slices.Repeat([]float64{math.Inf(1)}, n)
	}
	if p.Eval == nil || len(p.Lo) != n || len(p.Hi) != n {
		return nil, errors.New("lsq: the problem needs an Eval, and bounds as long as x")
	}
	for j := range n {
		if !(p.Lo[j] <= p.Hi[j]) {
			return nil, fmt.Errorf("lsq: the bounds of x[%d] leave no room", j)
		}
	}
	p.Blocks = max(p.Blocks, 1)
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	lanes := min(p.Blocks, MaxWorkers, max(4, 1<<14/(n*n+1)))
	if p.Groups > 0 {
		lanes = min(p.Groups, MaxWorkers)
	}
	s := &system{Problem: p, workers: make([]*Block, min(workers, lanes))}
	apart := lanes
	if len(s.workers) == 1 { // it adds each lane before it begins the next, so that all can share their memory
		apart = 1
	}
	s.memory = sparePoints(2+apart, n)
	s.start, s.trial, s.lanes = (*s.memory)[0], (*s.memory)[1], slices.Repeat((*s.memory)[2:], lanes/apart)
	for i := range s.workers {
		s.workers[i] = getBlock(i, n)
	}
	return s, nil
}

// spare holds the points of finished systems.
var spare sync.Pool

// sparePoints returns points for n unknowns.
func sparePoints(count, n int) *[]*point {
	points, ok := spare.Get().(*[]*point)
	if !ok {
		points = new([]*point)
	}
	*points = slices.Grow((*points)[:0], count)[:count]
	for i, p := range *points {
		if p == nil {
			p = new(point)
		}
		(*points)[i] = p.resize(n)
	}
	return points
}

func (s *system) release() {
	spare.Put(s.memory)
	for _, b := range s.workers {
		blocks.Put(b)
	}
}

func (s *system) clamp(dst, x []float64) {
	for j, v := range x {
		dst[j] = min(max(v, s.Lo[j]), s.Hi[j])
	}
}

// evaluate fills in at from at.x.
func (s *system) evaluate(at *point, jacobian bool) {
	s.evaluations++
	if s.Groups > 0 {
		if at.groups == nil {
			at.groups = newPoints(len(s.lanes), len(at.x))
		}
		s.lanes = at.groups
	}
	at.reset()
	add := func(lane *point) {
		if s.err == nil {
			s.err = lane.err
		}
		at.cost += lane.cost
		at.count += lane.count
		if jacobian {
			floats.Add(at.grad, lane.grad)
			floats.Add(at.normal, lane.normal)
		}
	}
	for _, b := range s.workers {
		b.Jacobian = jacobian
	}
	if len(s.workers) == 1 {
		for lane, sum := range s.lanes {
			s.gather(lane, at.x, s.workers[0])
			add(sum)
		}
	} else {
		s.gatherAll(at.x)
		for _, sum := range s.lanes {
			add(sum)
		}
	}
	size := at.cost
	for j := range at.x {
		size += at.normal[j*len(at.x)+j]
	}
	if !(size < math.Inf(1)) || s.err != nil {
		at.cost = math.Inf(1)
	}
}

// gatherAll lets each worker take the next lane until none is left.
func (s *system) gatherAll(x []float64) {
	var next atomic.Int32
	work := func(b *Block) {
		for lane := int(next.Add(1)) - 1; lane < len(s.lanes); lane = int(next.Add(1)) - 1 {
			s.gather(lane, x, b)
		}
	}
	var group sync.WaitGroup
	for _, b := range s.workers[1:] {
		group.Go(func() { work(b) })
	}
	work(s.workers[0])
	group.Wait()
}

// gather sums the blocks of one lane.
func (s *system) gather(lane int, x []float64, b *Block) {
	sum := s.lanes[lane]
	sum.reset()
	defer func() {
		// gonum runs this on a goroutine of its own, where the caller could not recover.
		if cause := recover(); cause != nil {
			sum.err = fmt.Errorf("lsq: the residual function panicked: %v", cause)
		}
	}()
	b.take = sum.add
	for b.Index = lane; b.Index < s.Blocks; b.Index += len(s.lanes) {
		s.Eval(x, b)
		b.Flush()
	}
}
