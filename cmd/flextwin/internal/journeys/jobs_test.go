package journeys

import (
	"slices"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/twintest"
)

// occupy fills a queue with jobs that stay a quarter done until they are cancelled, and returns the first.
func occupy(t *testing.T, s *servertest.Server, queue jobs.Queue) (first *jobs.Job) {
	t.Helper()
	const mostAtOnce = 4
	for range mostAtOnce {
		job, _, err := s.Engine.Jobs.Enter(t.Context(), jobs.Spec{Kind: "history.verify", Branch: "main", Actor: "vera", Queue: queue})
		twintest.Must(t, err)
		if first == nil {
			first = job
			twintest.Must(t, job.Begin())
		}
		go func() {
			if job.Begin() == nil {
				jobs.Step(job.Context(), "checking the events", 4).Add(1)
				<-job.Context().Done()
			}
			_ = job.End(job.Context().Err()) // nobody waits for its outcome
		}()
	}
	return first
}

func TestLongWorkIsShownAndCancelled(t *testing.T) {
	t.Parallel()
	s, main := serve(t, add("s1", "Kiel", "Ulm", 100))
	verification := occupy(t, s, jobs.Replays)
	occupy(t, s, jobs.Reports)
	isListed := func(kind string) bool {
		return slices.ContainsFunc(s.Engine.Jobs.List(), func(job jobs.Status) bool { return job.Kind == kind })
	}
	p := visit(t, s.URL+"/#/whatif", "409", "ERR_ABORTED")
	cancel := func(kind string) {
		t.Helper()
		p.sees(".progress", "Waiting for its turn")
		twintest.Same(t, "whether "+kind+" is a job", isListed(kind), true)
		p.photograph("job-"+kind, false)
		p.press("Cancel")
	}

	p.press("Replay under another policy…")
	p.press("Run")
	cancel("whatif.replay")
	p.sees(".toast", "another policy: cancelled")
	p.drop("week.csv", "time,action,id,from,to,gbps\n2026-01-01T00:00:00Z,add,old,Kiel,Ulm,100\n")
	p.press("Import")
	cancel("history.import")
	p.sees(".toast", "week.csv: cancelled")
	twintest.Same(t, "whether either goes on", isListed("whatif.replay") || isListed("history.import"), false)
	p.counts(".tree a", 1)

	p.open("Weak spots")
	cancel("whatif.cuts")
	p.sees("#view", "It was cancelled")

	p.open("Jobs")
	p.sees("tbody tr", verification.ID, "history.verify", "vera", "Checking the events: 25%")
	p.sees(`#menu a[title="Jobs"] .badge`, "8")
	p.photograph("jobs", false)
	p.press("Cancel " + verification.ID)
	p.confirm("Cancel the job")
	<-verification.Ended()
	p.counts("tbody tr", 7)
	p.agrees(main)
}
