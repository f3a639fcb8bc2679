package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A queue is a stream of tasks, with one consumer that all workers share. The
// server holds nothing that a run cannot send again, so it may lose any of it.

const (
	maxTaskAge = 10 * time.Minute // clears up after a killed run if no worker does
	replicas   = 3                // the fewest that can lose a server
)

func (q *Queue) streamName() string { return "starling-" + q.name }

func (q *Queue) taskSubjects() string { return "starling." + q.name + ".tasks.>" }

// taskSubject takes a task's number, or "*" for all of the round's.
func (q *Queue) taskSubject(round roundID, task any) string {
	return fmt.Sprintf("starling.%s.tasks.%x.%v", q.name, round, task)
}

func (q *Queue) replySubject(round roundID) string {
	return fmt.Sprintf("starling.%s.replies.%x", q.name, round)
}

// open makes sure of a stream that the queue can work with.
func (q *Queue) open(ctx context.Context) error {
	stream, err := q.stream(ctx)
	for deadline := time.Now().Add(electionTime); isPassing(err) && time.Now().Before(deadline) && pause(ctx); {
		stream, err = q.stream(ctx)
	}
	if err != nil {
		return cmp.Or(ctx.Err(), q.explain(err))
	}
	config := stream.CachedInfo().Config
	if fault := q.streamFault(config); fault != "" {
		return fmt.Errorf("its stream %s %s: change the stream, or delete it and Starling makes another", config.Name, fault)
	}
	q.maxTaskSize = int(config.MaxMsgSize)
	if q.conn.ConnectedClusterName() != "" && config.Replicas < replicas {
		q.replicate(ctx, config)
	}
	return nil
}

// stream finds the queue's stream, which an operator may have made, or makes it.
func (q *Queue) stream(ctx context.Context) (jetstream.Stream, error) {
	stream, err := q.js.Stream(ctx, q.streamName())
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	config := jetstream.StreamConfig{
		Name:      q.streamName(),
		Subjects:  []string{q.taskSubjects()},
		Retention: jetstream.WorkQueuePolicy,
		Storage:   jetstream.MemoryStorage,
		MaxAge:    maxTaskAge,
		Replicas:  replicas,
	}
	stream, err = q.js.CreateStream(ctx, config)
	if codeOf(err) != 0 && !isPassing(err) { // too few servers, or an account that may not replicate
		config.Replicas = 1
		stream, err = q.js.CreateStream(ctx, config)
	}
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) { // another client was first
		return q.js.Stream(ctx, q.streamName())
	}
	return stream, err
}

// replicate spreads a stream that Starling made with one replica over the
// cluster. An operator's own is theirs to change.
func (q *Queue) replicate(ctx context.Context, config jetstream.StreamConfig) {
	ours := config.Retention == jetstream.WorkQueuePolicy && config.Storage == jetstream.MemoryStorage &&
		config.MaxAge == maxTaskAge && config.Placement == nil && config.Description == ""
	if ours {
		config.Replicas = replicas
		if _, err := q.js.UpdateStream(ctx, config); err == nil {
			return
		}
	}
	q.log.Printf("the stream %s has fewer than %d replicas, so runs will wait while a server that holds it is down", config.Name, replicas)
}

// streamFault says why tasks could not pass through a stream, or is empty.
func (q *Queue) streamFault(config jetstream.StreamConfig) string {
	switch {
	case config.Sealed:
		return "is sealed"
	case !covers(config.Subjects, q.taskSubject(roundID{}, "*")):
		return "does not take the subjects " + q.taskSubjects()
	case covers(config.Subjects, q.replySubject(roundID{})):
		return "would store the workers' replies, so it must take only the subjects " + q.taskSubjects()
	case config.SubjectTransform != nil:
		return "transforms its subjects"
	}
	return ""
}

// covers reports whether one of the patterns matches a subject.
func covers(patterns []string, subject string) bool {
	tokens := strings.Split(subject, ".")
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		wanted, tokens := strings.Split(pattern, "."), tokens
		if last := len(wanted) - 1; wanted[last] == ">" && last < len(tokens) {
			wanted, tokens = wanted[:last], tokens[:last]
		}
		return slices.EqualFunc(wanted, tokens, func(w, token string) bool { return w == "*" || w == token })
	})
}

// withdraw takes a round's tasks off the queue, without waiting to hear back.
// Workers drop any that it misses.
func (q *Queue) withdraw(round roundID) {
	request := fmt.Appendf(nil, `{"filter":%q}`, q.taskSubject(round, "*"))
	_ = q.conn.PublishRequest(jetstream.DefaultAPIPrefix+"STREAM.PURGE."+q.streamName(), q.conn.NewInbox(), request)
}
