package natsserver

import (
	"os"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
)

func TestTheZeroConfigServesLoopbackAndLeavesNothing(t *testing.T) {
	s, err := Start(Config{})
	if err != nil {
		t.Fatal(err)
	}
	if !strings.HasPrefix(s.URL(), "nats://127.0.0.1:") {
		t.Errorf("it listens at %s", s.URL())
	}
	if _, err := Start(Config{URL: s.URL()}); err == nil || !strings.Contains(err.Error(), "listen") {
		t.Errorf("on a port that is taken, got %v", err)
	}
	s.Close()
	if _, err := os.Stat(s.options.StoreDir); err == nil {
		t.Error("its folder is still there")
	}
}

func TestATokenIsRequired(t *testing.T) {
	s, err := Start(Config{URL: "secret@127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for token, welcome := range map[string]bool{"secret": true, "wrong": false, "": false} {
		conn, err := nats.Connect(s.URL(), nats.Token(token))
		if (err == nil) != welcome {
			t.Errorf("with %q, got %v", token, err)
		}
		conn.Close()
	}
}

func TestWhichURLsAreAccepted(t *testing.T) {
	for url, refusal := range map[string]string{
		"localhost":                   "",
		"nats://[::1]:5":              "",
		"nats://ada:secret@0.0.0.0:5": "",
		"nats://0.0.0.0:5":            "credentials",
		"nats://@[::]:5":              "credentials",
		"nats://ada:@0.0.0.0":         "empty",
		"nats://:5":                   "malformed",
		"nats://localhost:99999":      "malformed",
		"nats://ada:1/secret@a":       "malformed",
		"tls://localhost":             "certificate",
	} {
		_, err := Config{URL: url}.options()
		if (err == nil) != (refusal == "") || err != nil && (!strings.Contains(err.Error(), refusal) || strings.Contains(err.Error(), "secret")) {
			t.Errorf("%s: got %v", url, err)
		}
	}
}
