package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/starling-pso/starling/swarm"
)

// A progressBar shows how far some work has come. A nil one shows nothing.
type progressBar struct {
	w     io.Writer
	bar   *progressbar.ProgressBar // made at the first drawing
	began time.Time
	drawn time.Time
}

const redrawEvery = 200 * time.Millisecond

// newProgressBar returns nil unless w is a terminal.
func newProgressBar(w io.Writer) *progressBar {
	if plain, ok := w.(plainWriter); ok {
		w = plain.raw // a bar is drawn with control characters, and shows only numbers
	}
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	return &progressBar{w: w, began: time.Now(), drawn: time.Now()}
}

func (p *progressBar) due() bool { return p != nil && time.Since(p.drawn) > redrawEvery/2 }

// unknownShare stands for the share of work that has no known end.
const unknownShare = -1

// draw ignores errors: a terminal that has gone must not end the work.
func (p *progressBar) draw(share float64, description string) {
	const steps = 1000
	if p.bar == nil {
		length := steps
		if share == unknownShare {
			length = -1
		}
		p.bar = progressbar.NewOptions(length, progressbar.OptionSetWriter(p.w), progressbar.OptionSetWidth(20),
			progressbar.OptionClearOnFinish(), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	p.bar.Describe(description)
	if share == unknownShare {
		_ = p.bar.Add(1)
	} else {
		_ = p.bar.Set(min(int(share*steps), steps-1))
	}
	p.drawn = time.Now()
}

func (p *progressBar) count(done, total int) {
	if p.due() {
		p.draw(shareOf(done, total), fmt.Sprintf("%d of %d runs", done, total))
	}
}

func (p *progressBar) close() {
	if p != nil && p.bar != nil {
		_ = p.bar.Finish()
	}
}

// showProgress makes a run report to a bar, if w is a terminal.
func showProgress(w io.Writer, o *swarm.Options) *progressBar {
	p := newProgressBar(w)
	if p == nil {
		return nil
	}
	o.ProgressEvery = redrawEvery
	o.Progress = func(now swarm.Progress) bool {
		if p.due() {
			share := max(
				shareOf(now.Iterations, o.Iterations), shareOf(now.Evaluations, o.Evaluations), shareOf(time.Since(p.began), o.Time))
			p.draw(share, fmt.Sprintf("best %.6g, iteration %d", now.F, now.Iterations))
		}
		return true
	}
	return p
}

func shareOf[T ~int | ~int64](done, limit T) float64 {
	if limit == 0 {
		return unknownShare
	}
	return float64(done) / float64(limit)
}
