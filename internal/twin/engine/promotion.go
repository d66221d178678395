package engine

import "flextwin/events"

// loadedPromotion is what a promotion needs of the past. Loading it can take a replay, so that is done beside
// the parent's writer.
type loadedPromotion struct {
	ready chan struct{}
	merge *merge
	err   error
}

// startPromotionLocked begins to load a promotion. One that has a place to keep goes into the inbox at once,
// and any other when it is ready.
func (e *Engine) startPromotionLocked(sub *submission, c *events.PromoteBranch) error {
	p := &loadedPromotion{ready: make(chan struct{})}
	sub.promotion = p
	err := e.spawnLocked(&e.branchJobs, func() {
		if p.err = await(sub, sub.target); p.err == nil {
			p.err = e.recoverPanic(func() (err error) {
				p.merge, err = e.promotion(sub.job.Context(), sub.branch, c)
				return err
			})
		}
		close(p.ready)
		if !sub.ordered {
			e.enqueue(sub)
		}
	})
	if err == nil && sub.ordered {
		err = e.enqueueLocked(sub.branch, sub)
	}
	return err
}

// awaitPromotion reports whether a bulk command can be carried out now. A promotion that takes too long to
// load is passed over, and comes back by itself.
func (w *writer) awaitPromotion(sub *submission) bool {
	if sub.promotion == nil {
		return true
	}
	select {
	case <-sub.promotion.ready:
		return true
	case <-w.patience():
		w.tasks.Go(func() {
			<-sub.promotion.ready
			w.enqueue(sub)
		})
		return false
	}
}
