package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	consumerName = "workers"
	maxWorkers   = 1 << 16
)

// consumer finds or makes the workers' consumer.
func (q *Queue) consumer(ctx context.Context) (jetstream.Consumer, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	consumer, err := q.js.Consumer(ctx, q.streamName(), consumerName)
	if errors.Is(err, jetstream.ErrConsumerNotFound) || errors.Is(err, jetstream.ErrStreamNotFound) {
		return q.createConsumer(ctx)
	}
	if err != nil {
		return nil, err
	}
	if fault := q.consumerFault(consumer.CachedInfo().Config); fault != "" {
		return nil, fmt.Errorf("its consumer %q %s: change the consumer, or delete it and Starling makes another", consumerName, fault)
	}
	return consumer, nil
}

func (q *Queue) createConsumer(ctx context.Context) (jetstream.Consumer, error) {
	stream, err := q.stream(ctx)
	if err != nil {
		return nil, err
	}
	config := jetstream.ConsumerConfig{
		Durable:       consumerName,
		AckPolicy:     jetstream.AckExplicitPolicy,
		AckWait:       ackTicks * tick,
		MaxWaiting:    maxWorkers,
		MaxAckPending: maxWorkers,
	}
	// The server, the account and the stream may each have a cap, which only the
	// last word of the refusal tells. Failing that, zero leaves it to the server.
	for {
		consumer, err := stream.CreateOrUpdateConsumer(ctx, config)
		refusal, ok := errors.AsType[*jetstream.APIError](err)
		if !ok || refusal.ErrorCode != codeMaxAckPending || config.MaxAckPending <= 0 {
			return consumer, err
		}
		limit, _ := strconv.Atoi(refusal.Description[strings.LastIndex(refusal.Description, " ")+1:])
		config.MaxAckPending = min(limit, config.MaxAckPending-1)
	}
}

// consumerFault says why workers could get no task from a consumer, or is empty.
func (q *Queue) consumerFault(config jetstream.ConsumerConfig) string {
	filters := slices.DeleteFunc(append([]string{config.FilterSubject}, config.FilterSubjects...), func(f string) bool { return f == "" })
	switch {
	case len(filters) > 0 && !covers(filters, q.taskSubject(roundID{}, "*")):
		return "filters out the subjects " + q.taskSubjects()
	case config.HeadersOnly:
		return "delivers only headers"
	case config.MaxRequestExpires > 0 && config.MaxRequestExpires < ackTicks*tick:
		return fmt.Sprintf("lets a worker wait for less than %v", ackTicks*tick)
	}
	return ""
}
