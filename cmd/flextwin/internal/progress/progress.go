// Package progress keeps a line on a terminal that shows that work goes on, and how far it has come.
// The line appears only once the work has taken a while, and gives way to whatever else is printed.
package progress

import (
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	quietFor  = 500 * time.Millisecond
	drawEvery = 100 * time.Millisecond
)

// Line is a spinner with the time so far, or a bar once it has been given a count.
// A nil Line shows nothing. Its methods may be called from any goroutine.
type Line struct {
	terminal io.Writer

	mu          sync.Mutex
	timer       *time.Timer
	bar         *progressbar.ProgressBar
	what        string
	done, total int64
	stopped     bool
}

// Start returns a line that calls the work by a name.
func Start(terminal io.Writer, what string) *Line {
	l := &Line{terminal: terminal, what: what}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.newBar()
	l.timer = time.AfterFunc(quietFor, l.draw)
	return l
}

// Describe calls the work by another name.
func (l *Line) Describe(what string) { l.change(func() { l.what = what }) }

// Count says how much is done of a total. A total of zero means that it is not known.
func (l *Line) Count(done, total int64) {
	l.change(func() {
		another := total != l.total || done < l.done
		l.done, l.total = done, total
		if another {
			l.clear()
			l.newBar()
		}
	})
}

// Stop takes the line off the terminal for good.
func (l *Line) Stop() { l.change(l.stop) }

// Above returns a writer for remarks, below which the line goes on.
func (l *Line) Above(w io.Writer) io.Writer { return l.before(w, (*Line).clear) }

// Instead returns a writer for the result, whose first write stops the line.
func (l *Line) Instead(w io.Writer) io.Writer { return l.before(w, (*Line).stop) }

func (l *Line) before(w io.Writer, makeWay func(*Line)) io.Writer {
	if l == nil {
		return w
	}
	return writerFunc(func(p []byte) (n int, err error) {
		l.change(func() {
			makeWay(l)
			n, err = w.Write(p)
		})
		return n, err
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func (l *Line) change(do func()) {
	if l != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		do()
	}
}

func (l *Line) newBar() {
	const unknown = -1
	total := l.total
	if total <= 0 {
		total = unknown
	}
	l.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(l.terminal), progressbar.OptionSetDescription(l.what), progressbar.OptionSetWidth(20),
		progressbar.OptionSpinnerType(14), progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionSetPredictTime(total > 0), progressbar.OptionSetElapsedTime(true))
	l.bar.StartWithoutRender()
}

// A line that cannot be drawn or cleared is no reason to stop the work.

func (l *Line) draw() {
	l.change(func() {
		if l.stopped {
			return
		}
		if l.total > 0 {
			_ = l.bar.Set64(min(l.done, l.total-1)) // a full bar would not be drawn again
		}
		l.bar.Describe(l.what)
		l.timer.Reset(drawEvery)
	})
}

func (l *Line) clear() {
	if !l.stopped {
		_ = l.bar.Clear()
	}
}

func (l *Line) stop() {
	l.clear()
	l.timer.Stop()
	l.stopped = true
}
