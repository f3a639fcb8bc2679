package swarm

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/starling-pso/starling/internal/filelock"
	"github.com/starling-pso/starling/swarm/internal/knowledge"
	"github.com/starling-pso/starling/swarm/internal/store"
)

var checkpointFormat = store.Format{Kind: "checkpoint", Version: 3}

// files are where a run keeps its state.
type files struct {
	checkpoint string
	knowledge  knowledge.File
	every      time.Duration
	lock       *filelock.Lock // on the checkpoint, during New and Run
	unlocked   error          // why a lock has bound nobody, if one has
	savedAt    time.Time
	run        store.Fingerprint

	searchLayout int // that is written
}

const defaultCheckpointEvery = 5 * time.Minute

// openFiles reads the files that the options name, if they exist yet.
func (s *Swarm) openFiles(p *Problem, o *Options) error {
	switch {
	case o.Checkpoint == "" && (o.Resume || o.CheckpointEvery != 0):
		return errors.New("there is no checkpoint file to save or resume: name one")
	case o.CheckpointEvery < 0:
		return errors.New("the time between checkpoints cannot be negative")
	case o.Checkpoint == "" && o.Knowledge == "":
		return nil
	case filepath.Clean(o.Checkpoint) == filepath.Clean(o.Knowledge):
		return errors.New("the checkpoint and the knowledge base need a file each")
	case o.Knowledge != "" && identityOf(p.Objective)+p.ID == "":
		return errors.New("a knowledge base in a file would pass on another function's values unnoticed: set the problem's ID")
	}
	s.files = files{
		checkpoint: o.Checkpoint, every: cmp.Or(o.CheckpointEvery, defaultCheckpointEvery), savedAt: time.Now(), searchLayout: searchLayout,
		knowledge: knowledge.File{Path: o.Knowledge, Problem: problemFingerprint(p)}, run: runFingerprint(p, o, s.algorithm.Name),
	}

	if err := s.files.claim(); err != nil {
		return err
	}
	defer s.files.release()
	return s.readFiles(o)
}

func (s *Swarm) readFiles(o *Options) error {
	_, err := os.Lstat(o.Checkpoint)
	resuming := o.Checkpoint != "" && !errors.Is(err, fs.ErrNotExist)
	if resuming && !o.Resume {
		return fmt.Errorf("%s already exists: resume from it, or remove it to start afresh", o.Checkpoint)
	}
	if resuming { // with the knowledge that the checkpoint holds
		return s.resume()
	}
	if o.Knowledge != "" {
		if err := s.openKnowledge(); err != nil {
			return err
		}
	}
	return s.Save() // so that a path that cannot be written fails now
}

func (s *Swarm) resume() error {
	if err := checkpointFormat.Read(s.files.checkpoint, s.persist); err != nil {
		return err
	}
	r := s.run
	if s.files.knowledge.Path != "" { // so that another problem's file is refused now
		if err := s.scorer.Cache.Check(s.files.knowledge); err != nil {
			return err
		}
	}

	// The limits may have changed, so they decide afresh whether it is done.
	s.algorithm.Resume(r)
	s.scorer.UseRows(r.Sample)
	if r.Tally.Iteration >= 0 && !s.open {
		s.review()
	} else if r.Limits.Affordable(r.Tally) == 0 {
		s.stop = s.limitReached()
	}
	if s.Done() {
		s.finish(s.stop)
	}
	return nil
}

// Save writes the files that [Options.Checkpoint] and [Options.Knowledge] name.
// [Swarm.Run] does that by itself. Call it if you step, or ask and tell, at any
// time between calls or from [Options.Progress].
func (s *Swarm) Save() error {
	defer func() { s.files.savedAt = time.Now() }()
	if err := s.saveKnowledge(); err != nil || s.files.checkpoint == "" {
		return err
	}
	if s.files.lock == nil {
		if err := s.files.claim(); err != nil {
			return err
		}
		defer s.files.release()
	}
	if err := s.checkWhole(); err != nil {
		return err
	}
	err := checkpointFormat.Write(s.files.checkpoint, func(c *store.Codec) {
		_ = s.persist(c)       // only reading can differ
		c.Fail(s.checkWhole()) // a device or a worker can fail to hand over its particles
	})
	return cmp.Or(s.checkWhole(), err)
}

// checkWhole returns an error if a failure has left the run's state unfit to be saved.
func (s *Swarm) checkWhole() error {
	if s.failed() && !s.resumable() {
		return fmt.Errorf("the last checkpoint stands, because the run has failed: %w", s.failure)
	}
	return nil
}

// resumable reports whether the run's failure has left its state whole.
func (s *Swarm) resumable() bool { return errors.Is(s.failure, s.scorer.Err()) && s.scorer.Resumable() }

// claim keeps a second run from using the checkpoint at the same time. A swarm that is
// stepped cannot hold the lock between calls, since nothing says when it is abandoned.
func (f *files) claim() (err error) {
	if f.checkpoint == "" {
		return nil
	}
	f.lock, err = acquireLock(f.checkpoint)
	if err != nil {
		return fmt.Errorf("another run is using the checkpoint %s: wait for it, or name another file", f.checkpoint)
	}
	f.unlocked = cmp.Or(f.unlocked, f.lock.Unenforced)
	return nil
}

// acquireLock is a variable so that tests can have a file system without locks.
var acquireLock = filelock.Acquire

func (f *files) warnings() []string {
	if f.unlocked == nil {
		return nil
	}
	return []string{fmt.Sprintf("the checkpoint %s cannot be locked (%v): make sure that no other run uses it", f.checkpoint, f.unlocked)}
}

func (f *files) release() {
	f.lock.Release()
	f.lock = nil
}

// untilSave returns how long the run may go on before it is saved.
func (f *files) untilSave() time.Duration {
	if f.every == 0 {
		return time.Hour
	}
	return f.every - time.Since(f.savedAt)
}
