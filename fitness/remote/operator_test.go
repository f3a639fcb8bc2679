package remote

import (
	"context"
	"slices"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// operator connects as one who sets a server up for others.
func operator(t *testing.T, url string) jetstream.JetStream {
	t.Helper()
	conn, err := nats.Connect(url)
	check(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	check(t, err)
	return js
}

func streamConfig(queue string) jetstream.StreamConfig {
	return jetstream.StreamConfig{
		Name: "starling-" + queue, Subjects: []string{"starling." + queue + ".tasks.>"},
		Retention: jetstream.WorkQueuePolicy, Storage: jetstream.MemoryStorage,
	}
}

// serveStream starts a server on which the default queue's stream has been made.
func serveStream(t *testing.T, change func(*jetstream.StreamConfig)) (url string, stream jetstream.Stream) {
	t.Helper()
	url, config := serve(t, "").URL(), streamConfig("default")
	change(&config)
	stream, err := operator(t, url).CreateStream(t.Context(), config)
	check(t, err)
	return url, stream
}

func TestALostResultIsRecoveredUnderAnyRetention(t *testing.T) {
	t.Parallel()
	for _, retention := range []jetstream.RetentionPolicy{jetstream.LimitsPolicy, jetstream.InterestPolicy, jetstream.WorkQueuePolicy} {
		t.Run(retention.String(), func(t *testing.T) {
			url, _ := serveStream(t, func(c *jetstream.StreamConfig) { c.Retention = retention })
			q := dial(t, url, Options{})
			consumer, err := q.consumer(t.Context())
			check(t, err)
			var run sync.WaitGroup
			defer run.Wait()
			run.Go(func() { wantLocalDigest(t, q, sphere) })
			for range 2 {
				delivery, err := consumer.Next()
				check(t, err)
				check(t, delivery.Ack()) // as if its result had been sent
			}
			employ(t, q, fitness.Func(sphere))
		})
	}
}

func TestTasksThatAreOnlyWaitingAreNotSentAgain(t *testing.T) {
	t.Parallel()
	url, _ := serveStream(t, func(c *jetstream.StreamConfig) { c.Retention = jetstream.LimitsPolicy })
	var logged transcript
	q := dial(t, url, Options{Log: logged.logger()})
	_, err := q.consumer(t.Context())
	check(t, err)
	go func() { _, _ = evaluate(t.Context(), q, 1, 2, 3) }()
	eventually(t, "they are overdue", func() bool { return logged.has("free worker") })
	waitForBacklog(t, q, 3)
}

func TestAStreamThatCannotWorkIsRefused(t *testing.T) {
	for want, change := range map[string]func(*jetstream.StreamConfig){
		"does not take": func(c *jetstream.StreamConfig) { c.Subjects = []string{"starling.default.tasks.*"} },
		"replies":       func(c *jetstream.StreamConfig) { c.Subjects = []string{"starling.*.>"} },
		"transforms": func(c *jetstream.StreamConfig) {
			c.SubjectTransform = &jetstream.SubjectTransformConfig{Source: ">", Destination: "old.>"}
		},
	} {
		url, _ := serveStream(t, change)
		_, err := Dial(t.Context(), url, nil)
		wantError(t, err, want)
	}
}

func TestAConsumerThatCannotWorkIsRefused(t *testing.T) {
	for want, config := range map[string]jetstream.ConsumerConfig{
		"filters out":  {FilterSubject: "starling.default.tasks.x"},
		"only headers": {HeadersOnly: true},
		"less than":    {MaxRequestExpires: tick},
	} {
		url, stream := serveStream(t, func(*jetstream.StreamConfig) {})
		config.Durable = "workers"
		_, err := stream.CreateConsumer(t.Context(), config)
		check(t, err)
		ctx, cancel := context.WithTimeout(t.Context(), 50*tick)
		wantError(t, dial(t, url, Options{}).Work(ctx, fitness.Func(sphere)), want)
		cancel()
	}
}

func TestBatchesFitTheStreamsMessages(t *testing.T) {
	url, _ := serveStream(t, func(c *jetstream.StreamConfig) { c.MaxMsgSize = 200 })
	q := dial(t, url, Options{Batch: 100})
	_, err := q.Evaluator(30, kernel.Backend{})
	wantError(t, err, "max_msg_size")
	employ(t, q, fitness.Func(sphere))
	_, err = evaluate(t.Context(), q, slices.Repeat([]float64{3}, 100)...)
	check(t, err)
}

func TestAFullStreamIsReported(t *testing.T) {
	t.Parallel()
	url, _ := serveStream(t, func(c *jetstream.StreamConfig) { c.MaxMsgs, c.Discard = 1, jetstream.DiscardNew })
	var logged transcript
	q := dial(t, url, Options{Log: logged.logger()})
	go func() { _, _ = evaluate(t.Context(), q, 1, 2) }()
	eventually(t, "the run says why it waits", func() bool { return logged.has("maximum messages exceeded") })
}

func TestWorkersKeepToTheLowestCapOnPendingAcks(t *testing.T) {
	t.Parallel()
	url := newNode(t, "capped", freeAddresses(t, 1)[0], "limits { max_ack_pending: 3000 }", "").address
	config := streamConfig("tighter")
	config.ConsumerLimits.MaxAckPending = 7
	_, err := operator(t, url).CreateStream(t.Context(), config)
	check(t, err)
	for name, want := range map[string]int{"default": 3000, "tighter": 7} {
		q := dial(t, url, Options{Queue: name})
		consumer, err := q.consumer(t.Context())
		check(t, err)
		if got := consumer.CachedInfo().Config.MaxAckPending; got != want {
			t.Errorf("%s: the consumer allows %d, want %d", name, got, want)
		}
		employ(t, q, fitness.Func(sphere))
		wantLocalDigest(t, q, sphere)
	}
}
