// Package lot fits a production run: many sweeps, each on its own. A [Job] fits them on all cores, holds
// them to [Limits], writes a row for each in order, and sums up their spread.
package lot

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/linefit/linefit/fit"
	"github.com/linefit/linefit/model"
	"github.com/linefit/linefit/touchstone"
)

// interval is the longest that a row waits to be written.
const interval = 100 * time.Millisecond

// A Job is a lot to fit. Inputs and Fit are required.
type Job struct {
	Inputs []Input
	Line   *model.Line // the model that Fit uses, which decides the columns; default ac6la
	Limits Limits

	// Read reads a file. The default is [touchstone.ReadFile].
	Read func(path string) (*touchstone.Network, error)

	// Fit fits the sweep of input i. It is called on all cores at once, so one worker for each fit is best.
	Fit func(ctx context.Context, i int, sweep *touchstone.Network) (*fit.Result, error)
	// Keep is given each result, also on all cores at once. An error becomes that of the file.
	Keep func(*fit.Result) error
	// Progress is told ten times a second how many files have a row, and how many of those are bad.
	Progress func(done, bad int)

	JSON   bool // write JSON Lines instead of CSV
	Timing bool // add the seconds that each file took
}

// A row is all that is kept of a file between its fit and its turn to be written.
type row struct {
	text []byte
	record
}

// Run fits every input on all cores, and writes their rows to w in order. If ctx ends first, the rows and
// the summary are those so far. A file that cannot be read or fitted is a row, not an error.
func (j Job) Run(ctx context.Context, w io.Writer) (*Summary, error) {
	if j.Fit == nil {
		return nil, errors.New("the job has no Fit function")
	}
	if j.Line == nil {
		j.Line, _ = model.New("ac6la") // it is built in
	}
	ctx, cancel := context.WithCancel(ctx)
	columns, summary := j.columns(), newSummary(&j)
	rows, wait := inOrder(ctx, len(j.Inputs), func(i int) row { return j.row(ctx, i, columns, summary.quantities) })
	defer wait()
	defer cancel()

	var pending []byte
	if !j.JSON {
		pending = csvLine(columns, func(c column) string { return c.name })
	}
	flush := func() error {
		if len(pending) == 0 {
			return nil
		}
		_, err := w.Write(pending)
		pending = pending[:0]
		return err
	}
	tick := time.NewTicker(interval)
	defer tick.Stop()
	for {
		select {
		case r, more := <-rows:
			if !more {
				summary.finish()
				return summary, flush()
			}
			pending = append(pending, r.text...)
			summary.add(r.record)
		case <-tick.C:
			if err := flush(); err != nil {
				return nil, err
			}
			if j.Progress != nil {
				j.Progress(summary.Done, summary.Bad())
			}
		}
	}
}

// row fits input i. Whatever goes wrong, a panic too, becomes the row's error.
func (j *Job) row(ctx context.Context, i int, columns []column, kept []quantity) (r row) {
	o := outcome{path: j.Inputs[i].Path, err: j.Inputs[i].Err}
	encode := func() (err error) {
		if len(j.Limits) > 0 && o.err != nil {
			o.verdict = &Verdict{Failed: []Failure{}}
		}
		r.record = newRecord(&o, kept)
		if j.JSON {
			r.text, err = o.json(j.Line, j.Timing)
		} else {
			r.text = o.csv(columns)
		}
		return err
	}
	fault := func(cause string) {
		o.err = fmt.Errorf("%s: a fault in linefit stopped the fit of this file: %s", o.path, cause)
		_ = encode() // an error's row has no number that could be refused
	}
	defer func() {
		if cause := recover(); cause != nil {
			fault(fmt.Sprint(cause))
		}
	}()
	if o.err == nil {
		o.result, o.seconds, o.err = j.fit(ctx, i)
	}
	if o.err == nil {
		o.result.Warnings = append(o.result.Warnings, j.Limits.Idle(o.result)...)
		o.verdict = j.Limits.Judge(o.result)
	}
	if err := encode(); err != nil {
		fault(err.Error())
	}
	return r
}

// fit reads, fits and keeps input i.
func (j *Job) fit(ctx context.Context, i int) (result *fit.Result, took seconds, err error) {
	began, sweep := time.Now(), j.Inputs[i].Network
	if sweep == nil {
		if sweep, err = j.read(j.Inputs[i].Path); err != nil {
			return nil, took, err
		}
	}
	read := time.Now()
	if result, err = j.Fit(ctx, i, sweep); err != nil {
		return nil, took, err
	}
	took = seconds{Read: read.Sub(began).Seconds(), Fit: time.Since(read).Seconds()}
	if j.Keep != nil {
		err = j.Keep(result)
	}
	return result, took, err
}

func (j *Job) read(path string) (*touchstone.Network, error) {
	if j.Read == nil {
		return touchstone.ReadFile(path)
	}
	return j.Read(path)
}
