package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"flextwin/cmd/flextwin/internal/reproduce"
	"flextwin/events"
	"flextwin/internal/words"
)

const reportName = "README.md"

// reproduceAll writes one report in Markdown, with its plots beside it. It is written anew after each
// experiment, so an interruption leaves those that have ended.
func (s *study) reproduceAll(ctx context.Context, entries []reproduce.Entry, folder string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return events.Invalidf("cannot write the report: %v; choose another folder with --out", err)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "# Published figures, and flextwin's\n\nWritten by `flextwin reproduce --all`, version %s. Our ± is half a 95%% interval.\n", thisBuild().Version)
	text.WriteString("Where a row says whether it agrees, the two differ by no more than the wider of their spreads.\n\n")
	for _, e := range entries {
		fmt.Fprintf(&text, "- [`%s`](#%[1]s): %s (%s)\n", e.Name, e.Summary, e.Source)
	}
	reports, failed, file := []*reproduce.Report{}, map[string]string{}, filepath.Join(folder, reportName)
	for i, e := range entries {
		fmt.Fprintf(s.stderr, "%s (%d of %d)…\n", e.Name, i+1, len(entries))
		fmt.Fprintf(&text, "\n## %s\n\n%s (%s).\n\n", e.Name, e.Summary, e.Source)
		r, err := e.Run(ctx, s.options())
		s.done()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil {
			reports, err = append(reports, r), s.describe(&text, r, folder)
		}
		if err != nil {
			failed[e.Name] = err.Error()
			fmt.Fprintf(&text, "It failed: %v\n", err)
			fmt.Fprintf(s.stderr, "flextwin: %s: %v\n", e.Name, err)
		}
		if err := os.WriteFile(file, []byte(text.String()), 0o666); err != nil {
			return err
		}
	}
	err := s.show(map[string]any{"report": file, "reproductions": reports, "failed": failed}, func() {
		s.say("Wrote %s to %s.", words.Count(len(reports), "reproduction"), file)
	})
	if err == nil && len(failed) > 0 {
		return errReported
	}
	return err
}

func (s *study) describe(text *strings.Builder, r *reproduce.Report, folder string) error {
	t := s.reproductionTable(r)
	t.SetOutputMirror(text)
	t.RenderMarkdown()
	name := r.Name + ".svg"
	if r.Figure != nil {
		fmt.Fprintf(text, "\n![%s](%s)\n", r.Summary, name)
	}
	fmt.Fprintf(text, "\n### Setting and assumptions\n\n- %s\n", strings.Join(r.Notes, "\n- "))
	if len(r.Differences) > 0 {
		fmt.Fprintf(text, "\n### Differences from the source\n\n- %s\n", strings.Join(r.Differences, "\n- "))
	}
	if r.Figure == nil {
		return nil
	}
	picture, err := r.Figure.Render(name)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, name), picture, 0o666)
}
