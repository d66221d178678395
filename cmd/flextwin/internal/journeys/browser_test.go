package journeys

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/twin/twintest"
)

// closeBrowser does nothing until a test has asked for the browser.
var closeBrowser = func() {}

func TestMain(m *testing.M) {
	code := pgtest.Main(m)
	closeBrowser()
	os.Exit(code)
}

// findChromium looks in the same places as .ci/install.
func findChromium() (string, error) {
	for _, name := range []string{
		cmp.Or(os.Getenv("FLEXTWIN_CHROMIUM"), "chromium"), "chromium-browser", "google-chrome",
		"/Applications/Chromium.app/Contents/MacOS/Chromium", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
	} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("there is no Chromium: run `bash .ci/install chromium`, or name one in FLEXTWIN_CHROMIUM")
}

// browser is shared by all tests. Each has a server on a port of its own, and so its own storage.
var browser = sync.OnceValues(func() (context.Context, error) {
	path, err := findChromium()
	if err != nil {
		return nil, err
	}
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]), chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, free := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, cancel := chromedp.NewContext(allocator)
	closeBrowser = func() { cancel(); free() }
	return ctx, chromedp.Do(ctx)
})

// tab is a visitor. Its methods wait for what they need, and end the test if it does not come.
type tab struct {
	t   testing.TB
	ctx context.Context

	mu sync.Mutex
	// tolerated has parts of the console errors that the journey sets off on purpose.
	tolerated []string
}

// screen is held by one test at a time, as a tab that is hidden draws nothing. The next one sets up its
// server meanwhile.
var screen struct {
	sync.Mutex
	holder atomic.Pointer[testing.TB]
}

func takeScreen(t testing.TB) {
	if holder := screen.holder.Load(); holder != nil && *holder == t {
		return
	}
	screen.Lock()
	screen.holder.Store(&t)
	t.Cleanup(func() {
		screen.holder.Store(nil)
		screen.Unlock()
	})
}

// visit opens an address on a laptop's screen, and hides the tab before. Any error on the console fails the test.
func visit(t testing.TB, address string, tolerated ...string) *tab {
	t.Helper()
	takeScreen(t)
	shared, err := browser()
	twintest.Must(t, err)
	// A window of its own would cost more than most journeys do.
	ctx, cancel := chromedp.NewContext(shared, chromedp.WithNewWindow(false))
	p := &tab{t: t, ctx: ctx, tolerated: tolerated}
	twintest.Must(t, chromedp.Do(ctx, chromedp.EmulateViewport(1366, 768)))
	messages, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for m, err := range messages {
			if err != nil {
				return
			}
			if (m.Type == chromedp.ConsoleError || m.IsException()) && !p.tolerates(m.Text) {
				t.Errorf("on the console: %s (%s:%d)", m.Text, m.URL, m.Line+1)
			}
		}
	}()
	t.Cleanup(func() { cancel(); <-heard })
	p.do(chromedp.Navigate(address))
	return p
}

// tolerate is for the requests that a journey makes fail: Chromium logs each as an error.
func (p *tab) tolerate(parts ...string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.tolerated = append(p.tolerated, parts...)
}

func (p *tab) tolerates(text string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return strings.HasPrefix(text, "Failed to load resource") && slices.ContainsFunc(p.tolerated, func(part string) bool { return strings.Contains(text, part) })
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, servertest.Patience)
	defer cancel()
	twintest.Must(p.t, chromedp.Do(ctx, steps...))
}

// script writes an expression whose %s are the arguments, as JSON.
func script(format string, args ...any) string {
	literals := make([]any, len(args))
	for i, arg := range args {
		encoded, _ := json.Marshal(arg) // they are text and numbers
		literals[i] = string(encoded)
	}
	return fmt.Sprintf(format, literals...)
}

func eval[T any](p *tab, format string, args ...any) T {
	p.t.Helper()
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script(format, args...), chromedp.EvalAwaitPromise))
	twintest.Must(p.t, err)
	return result
}

// until waits for an expression to hold.
func (p *tab) until(format string, args ...any) {
	p.t.Helper()
	condition := script(format, args...)
	for deadline := time.Now().Add(servertest.Patience); ; time.Sleep(30 * time.Millisecond) {
		// While a page loads, there is nothing to ask.
		holds, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("(async () => Boolean("+condition+"))()", chromedp.EvalAwaitPromise))
		if holds {
			return
		}
		if time.Now().After(deadline) {
			p.t.Fatalf("waited in vain for %s (%v). The page says:\n%s", condition, err, eval[string](p, `location.hash + "\n" + document.body.innerText`))
		}
	}
}

// sees waits until an element holds all of some texts.
func (p *tab) sees(selector string, texts ...string) {
	p.t.Helper()
	p.until(`[...document.querySelectorAll(%s)].some((e) => e.checkVisibility() && %s.every((text) => e.textContent.includes(text)))`, selector, append([]string{}, texts...))
}

func (p *tab) counts(selector string, n int) {
	p.t.Helper()
	p.until(`document.querySelectorAll(%s).length === %s`, selector, n)
}

// press works a button or link by its name, with the keyboard. An open dialog hides all others.
func (p *tab) press(name string) {
	p.t.Helper()
	p.until(`[...([...document.querySelectorAll("dialog[open]")].at(-1) ?? document).querySelectorAll("a, button:enabled, summary")]
		.some((e) => (e.ariaLabel ?? e.textContent) === %s && (e.focus(), document.activeElement === e))`, name)
	p.keys(kb.Enter)
}

// confirm presses a dialog's button, and waits until it has been taken.
func (p *tab) confirm(name string) {
	p.t.Helper()
	p.press(name)
	p.counts("dialog", 0)
}

func (p *tab) open(view string) {
	p.t.Helper()
	p.until(`(document.querySelector("#menu a[title=" + JSON.stringify(%s) + "]").click(), true)`, view)
	p.sees("#menu [aria-current]", view)
}

func (p *tab) keys(keys string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(keys))
}

func (p *tab) focus(selector string) {
	p.t.Helper()
	p.until(`(document.querySelector(%s).focus(), document.activeElement.matches(%[1]s))`, selector)
}

// enterBoard gives the keyboard to a board, which takes no keys until it has been drawn.
func (p *tab) enterBoard() {
	p.t.Helper()
	p.until(`document.querySelector(".board canvas").style.width`)
	p.focus(".board")
}

// set gives a control a value, as if it had been typed or chosen.
func (p *tab) set(selector, value string) {
	p.t.Helper()
	p.until(`((e) => (e.value = %s) === e.value && ["input", "change"].every((type) => e.dispatchEvent(new Event(type, {bubbles: true}))))(document.querySelector(%s))`, value, selector)
}

// fill sets a dialog's fields, given as name and value in turn.
func (p *tab) fill(fields ...string) {
	p.t.Helper()
	for pair := range slices.Chunk(fields, 2) {
		p.set("dialog [name="+pair[0]+"]", pair[1])
	}
}

func (p *tab) search(text string) {
	p.t.Helper()
	p.until(`document.body.dataset.loading === "false"`)
	p.focus("#view")
	p.keys("/")
	p.set("#search:focus", "") // chromedp types a key's character even where the page has taken the key
	p.keys(text)
	p.sees("#found [aria-selected=true]")
	p.keys(kb.Enter)
}

// spot returns a point of an element, given as shares of its width and height.
func (p *tab) spot(selector string, across, down float64) (x, y float64) {
	p.t.Helper()
	p.until(`document.querySelector(%s)`, selector)
	box := eval[struct{ X, Y, Width, Height float64 }](p, `document.querySelector(%s).getBoundingClientRect().toJSON()`, selector)
	return box.X + across*box.Width, box.Y + down*box.Height
}

// drop lets go of a file, and waits for the form that imports it.
func (p *tab) drop(name, content string) {
	p.t.Helper()
	p.letGo(name, content)
	p.sees("dialog h2", name)
}

func (p *tab) letGo(name, content string) {
	p.t.Helper()
	eval[bool](p, `{ const dataTransfer = new DataTransfer(); dataTransfer.items.add(new File([%s], %s));
		document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true})) }`, content, name)
}

// model is an expression for what the page holds of the twin.
const model = `(await import("/page/core/twin.js")).twin`

// agrees waits until the page shows just what the server's state says.
func (p *tab) agrees(b servertest.Branch) {
	p.t.Helper()
	v := b.View("")
	p.until(`((net, state) => net.head.seq === state.seq && ["links", "services", "lightpaths"].every((list) => net[list].size === state[list].length &&
		state[list].every((one) => JSON.stringify(one) === JSON.stringify(net[list].get(one.id)))))(`+model+`.shown, %s)`, v)
}
