package projections_test

import (
	"fmt"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
)

func TestAStoryLeadsFromARestorationBackToItsCut(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	h.do(twintest.Add("s", 2), twintest.Add("other", 1))
	cut := h.do(twintest.Cut())
	h.do(&events.RemoveService{ID: "s"})
	story, err := projections.Tell(h.past("s"))
	twintest.Must(t, err)
	twintest.Same(t, "the number of lines", len(story.Lines), 4)
	wantWords(t, story.Lines[0].Text, "ada asked for 2 slices", "It was set up on", "100 km")
	wantWords(t, story.Lines[1].Text, "was cut (reported by ada)", "That took it down.")
	wantWords(t, story.Lines[2].Text, fmt.Sprintf("Plan %d (restoration, after the cut of link", cut+1), "250 km")
	twintest.Same(t, "the causes of the move", story.Lines[2].Causes, []int64{cut + 1, cut})
	twintest.Same(t, "the last line", story.Lines[3].Text, "ada removed it.")
}

func TestAStoryGivesAnOutageTheAuditsLength(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	cut := h.do(&events.SetPolicy{Policy: events.Settings{"restoration": "off"}}, twintest.Add("s", 2), twintest.Cut())
	h.wait(90 * time.Second)
	repaired := h.do(repair())
	past := h.past("s")
	past.Periods = []projections.Period{{Status: events.Down, Seq: cut, Start: epoch, End: &h.now}, {Status: events.Up, Seq: repaired, Start: h.now}}
	story, err := projections.Tell(past)
	twintest.Must(t, err)
	wantWords(t, story.Lines[2].Text, "was repaired", "It was up again after 1m30s.")
}

func TestAStorySaysWhyARequestWasRefused(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	h.do(twintest.Add("direct", 8), twintest.Add("around", 8), twintest.Add("s", 1))
	for service, want := range map[string]string{"around": "Route 1 had no place for it", "s": "It was refused for lack of spectrum"} {
		story, err := projections.Tell(h.past(service))
		twintest.Must(t, err)
		wantWords(t, story.Lines[0].Text, want)
	}
}

func TestEveryServiceOfARandomHistoryHasAStory(t *testing.T) {
	told := 0
	for seed := range uint64(20) {
		h := mixed(t, seed, func(*history, *twin.View) {})
		for _, svc := range h.view().Services {
			story, err := projections.Tell(h.past(svc.ID))
			told++
			if err != nil || len(story.Lines) == 0 {
				t.Fatalf("seed %d: the story of %s is %v, %v", seed, svc.ID, story, err)
			}
		}
	}
	if told < 20 {
		t.Errorf("only %d stories were told", told)
	}
}
