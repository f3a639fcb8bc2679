package remote

import (
	"context"
	"math"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

// multiples is a simulator whose output k is k+1 times the first coordinate.
type multiples struct{ simulations atomic.Int64 }

func (m *multiples) Evaluator(int, kernel.Backend) (fitness.Evaluator, error) {
	return &ability.Set{Values: m.values, PointsPerCall: 1, Outputs: m.outputs}, nil
}

func (*multiples) values(_ context.Context, points kernel.Matrix, values []float64) (int, error) {
	for i := range values {
		values[i] = points.At(i, 0)
	}
	return len(values), nil
}

func (m *multiples) outputs(_ context.Context, points, outputs kernel.Matrix) (int, error) {
	for i := range points.Len() {
		m.simulations.Add(1)
		for k := range outputs.Dim() {
			outputs.Set(i, k, float64(k+1)*points.At(i, 0))
		}
	}
	return points.Len(), nil
}

// outputsAt simulates the points 0 to n-1.
func outputsAt(t *testing.T, q *Queue, n, width int) (kernel.Matrix, error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	e, err := q.Evaluator(1, kernel.Backend{})
	check(t, err)
	points, outputs := kernel.NewMatrix(n, 1), kernel.NewMatrix(n, width)
	for i := range n {
		points.Set(i, 0, float64(i))
	}
	done, err := ability.Of(e).Outputs(ctx, points, outputs)
	if (done == n) != (err == nil) {
		t.Errorf("did %d of %d, with %v", done, n, err)
	}
	return outputs, err
}

func TestOneSimulationGivesEveryOutput(t *testing.T) {
	const n = 21
	url, model := serve(t, "").URL(), &multiples{}
	employ(t, dial(t, url, Options{}), model)
	for _, c := range []struct{ batch, width int }{{1, 2}, {4, 3}, {math.MaxInt, 20_000}} { // the last needs several messages
		outputs, err := outputsAt(t, dial(t, url, Options{Batch: c.batch}), n, c.width)
		check(t, err)
		for i := range n {
			for k := range c.width {
				if got := outputs.At(i, k); got != float64((k+1)*i) {
					t.Fatalf("%+v: output %d of point %d is %v", c, k, i, got)
				}
			}
		}
		if got := model.simulations.Swap(0); got != n {
			t.Errorf("%+v: %d simulations for %d points", c, got, n)
		}
	}
}

func TestOutputsThatCannotComeAreAnError(t *testing.T) {
	q := dial(t, serve(t, "").URL(), Options{})
	employ(t, q, fitness.Func(sphere))
	_, err := outputsAt(t, q, 2, 3)
	wantError(t, err, "needs 3 outputs")
	_, err = outputsAt(t, q, 1, 1<<17)
	wantError(t, err, "max_payload")
}

func TestAWorkerThatKnowsNothingOfOutputs(t *testing.T) {
	q := dial(t, serve(t, "").URL(), Options{Batch: 2})
	var headers atomic.Int32
	_, err := q.conn.Subscribe(q.taskSubjects(), func(m *nats.Msg) {
		headers.Add(int32(len(m.Header)))
		task, _ := decode(m.Data)
		result := task.reply(kindValues)
		result.numbers = task.numbers
		_ = q.conn.Publish(q.replySubject(task.round), result.encode())
	})
	check(t, err)
	if _, err := outputsAt(t, q, 3, 1); err != nil || headers.Load() > 0 {
		t.Errorf("plain tasks had %d headers, and gave %v", headers.Load(), err)
	}
	_, err = outputsAt(t, q, 3, 2)
	wantError(t, err, "update every worker")
}

func TestATaskWithABadNumberOfOutputsIsDropped(t *testing.T) {
	q, model := dial(t, serve(t, "").URL(), Options{}), &multiples{}
	data := message{kind: kindTask, dim: 1, numbers: []float64{1}}.encode()
	_, err := q.conn.Subscribe(q.replySubject(roundID{}), func(m *nats.Msg) { _ = m.Respond(message{kind: kindWanted}.encode()) })
	check(t, err)
	for _, width := range []string{"0", "-1", "two", "99999999999", "2"} {
		_, err := q.js.PublishMsg(t.Context(), &nats.Msg{Subject: q.taskSubject(roundID{}, 0), Header: nats.Header{outputsHeader: {width}}, Data: data})
		check(t, err)
	}
	employ(t, q, model)
	waitForBacklog(t, q, 0)
	if got := model.simulations.Load(); got != 1 {
		t.Errorf("%d were simulated, and only the last is sound", got)
	}
}
