package process

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/kernel"
)

// TestMain lets the test binary stand in for a simulator.
func TestMain(m *testing.M) {
	if len(os.Args) > 2 && os.Args[1] == "simulate" {
		simulate(os.Args[2], os.Args[len(os.Args)-1])
		os.Exit(0)
	}
	// Under the race detector, a process would linger for a second at its exit.
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0")
	m.Run()
}

// simulator returns a command that behaves as named.
func simulator(behaviour string, args ...string) string {
	self, _ := os.Executable()
	return fmt.Sprintf(`"%s" simulate %s %s`, self, behaviour, strings.Join(args, " "))
}

func simulate(behaviour, address string) {
	switch behaviour {
	case "owner":
		e, _ := (&Program{Command: simulator("parent", address)}).Evaluator(1, kernel.Backend{})
		_, _ = e.Evaluate(context.Background(), column(hangs), make([]float64, 1))
	case "parent":
		grandchild := exec.Command(os.Args[0], "simulate", "witness", address)
		ready, _ := grandchild.StdoutPipe()
		grandchild.Stderr = os.Stderr
		_ = grandchild.Start()
		_, _ = ready.Read(make([]byte, 1))
	case "witness": // holds a connection for as long as it lives
		if conn, err := net.Dial("tcp", address); err == nil {
			fmt.Println("ready")
			_, _ = io.Copy(io.Discard, conn)
		}
		return
	}
	for n, lines := 0, bufio.NewScanner(os.Stdin); lines.Scan(); n++ {
		x, _ := strconv.ParseFloat(lines.Text(), 64)
		answer(behaviour, n, x)
	}
	switch behaviour {
	case "afterthought":
		fmt.Println(0)
	case "lingering":
		time.Sleep(time.Minute)
	}
}

// The points at which every simulator fails.
const (
	crashes = -1
	hangs   = -2
)

// answer prints twice x, which is a process's point number n, or misbehaves.
func answer(behaviour string, n int, x float64) {
	switch {
	case x == hangs:
		time.Sleep(time.Minute)
	case x == crashes, behaviour == "flaky" && n == 2:
		fmt.Fprintln(os.Stderr, strings.Repeat("noise\n", 1000), "the solver diverged")
		fmt.Print(7) // half an answer
		os.Exit(3)
	}
	switch behaviour {
	case "once":
		fmt.Println(2 * x)
		os.Exit(0)
	case "unterminated":
		fmt.Print(2 * x)
		os.Exit(0)
	case "fortran":
		fmt.Println("   3.1D+01")
	case "counting": // x numbers, from the point's own number upwards
		for k := range int(x) {
			fmt.Printf("%24.16e\t", float64(n+k))
		}
		fmt.Println()
	case "pid":
		fmt.Println(os.Getpid())
	case "chatty":
		fmt.Fprintln(os.Stderr, "no licence")
		fmt.Println("Welcome!")
	case "verbose":
		fmt.Println(strings.Repeat("1", 10000))
	case "double":
		fmt.Print("1\n2\n")
	case "slow-double":
		for range 2 {
			fmt.Println(1)
			time.Sleep(50 * time.Millisecond)
		}
	default:
		fmt.Println(2 * x)
	}
}

// column returns points of one coordinate.
func column(xs ...float64) kernel.Matrix {
	points := kernel.NewMatrix(len(xs), 1)
	for i, x := range xs {
		points.Set(i, 0, x)
	}
	return points
}
