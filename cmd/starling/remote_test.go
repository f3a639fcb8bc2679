package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"github.com/spf13/cobra"
)

// openRemote opens the queue that some flags describe.
func openRemote(t *testing.T, line string, stderr io.Writer) (leave func(), err error) {
	t.Helper()
	var flags remoteFlags
	cmd := &cobra.Command{}
	cmd.SetContext(t.Context())
	cmd.SetErr(stderr)
	flags.register(cmd.Flags())
	if err := cmd.ParseFlags(split(line)); err != nil {
		t.Fatal(err)
	}
	_, leave, err = flags.open(cmd)
	return leave, err
}

// embeddedServer runs one until the test ends, and returns its host and port.
func embeddedServer(t *testing.T, flags string) (host string) {
	t.Helper()
	var stderr strings.Builder
	leave, err := openRemote(t, "--serve "+flags, &stderr)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(leave)
	_, host, _ = strings.Cut(strings.TrimSpace(stderr.String()), "://")
	return host
}

// wantAccess checks that flags open a queue, or else fail with the given words.
func wantAccess(t *testing.T, cases map[string]string) {
	t.Helper()
	for line, refusal := range cases {
		leave, err := openRemote(t, line, io.Discard)
		if err == nil {
			leave()
		}
		if (err == nil) != (refusal == "") || err != nil && (!strings.Contains(err.Error(), refusal) || strings.Contains(err.Error(), "secret")) {
			t.Errorf("%s: got %v, want %q", line, err, refusal)
		}
	}
}

// noError unwraps a step of a test's preparation.
func noError[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// secretFile returns the quoted path of a new file.
func secretFile(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return "'" + path + "'"
}

func TestRemotePasswords(t *testing.T) {
	host := embeddedServer(t, "--remote nats://ada:secret@127.0.0.1:0")
	t.Setenv("QUEUE_URL", "nats://ada:secret@"+host)
	wantAccess(t, map[string]string{
		"--remote nats://ada:secret@" + host:  "",
		"--remote env:QUEUE_URL":              "",
		"--remote env:NO_QUEUE_URL":           "NO_QUEUE_URL is empty",
		"--remote nats://ada:secret2@" + host: "check the credentials",
		"--remote " + host:                    "check the credentials",
	})
}

func TestBadRemoteFlagsAreRefused(t *testing.T) {
	host := embeddedServer(t, "--remote 127.0.0.1:0")
	url := "--remote " + host
	wantAccess(t, map[string]string{
		url + " --batch 0":         "--batch",
		url + " --queue a.b":       "cannot name a queue",
		url + " --tls-cert a":      "--tls-key",
		url + " --nkey absent":     "--nkey",
		url + " --creds absent":    "absent",
		url + " --serve --creds a": "--serve",
		url + " --serve":           "cannot start",
	})
}

// selfSigned returns the files of a certificate for loopback, and of its key.
func selfSigned(t *testing.T) (cert, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certBlock := pem.Block{Type: "CERTIFICATE", Bytes: noError(x509.CreateCertificate(rand.Reader, template, template, public, private))}
	keyBlock := pem.Block{Type: "PRIVATE KEY", Bytes: noError(x509.MarshalPKCS8PrivateKey(private))}
	return secretFile(t, pem.EncodeToMemory(&certBlock)), secretFile(t, pem.EncodeToMemory(&keyBlock))
}

func TestRemoteTLS(t *testing.T) {
	cert, key := selfSigned(t)
	stranger, _ := selfSigned(t)
	identity := fmt.Sprintf(" --tls-cert %s --tls-key %s", cert, key)
	plain := embeddedServer(t, "--remote tls://127.0.0.1:0"+identity)
	mutual := embeddedServer(t, "--remote tls://127.0.0.1:0 --tls-ca "+cert+identity)
	wantAccess(t, map[string]string{
		"--remote tls://" + plain + " --tls-ca " + cert:             "",
		"--remote tls://" + plain + " --tls-ca " + stranger:         "certificate",
		"--remote tls://" + mutual + " --tls-ca " + cert + identity: "",
		"--remote tls://" + mutual + " --tls-ca " + cert:            "cannot connect",
	})
}

// outsideServer starts a server that --serve could not, and returns its flag.
func outsideServer(t *testing.T, options *server.Options) string {
	t.Helper()
	options.Host, options.Port, options.StoreDir, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, t.TempDir(), true
	s := noError(server.NewServer(options))
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	return "--remote " + s.ClientURL()
}

func TestRemoteNeedsJetStream(t *testing.T) {
	wantAccess(t, map[string]string{outsideServer(t, &server.Options{}): "runs JetStream"})
}

func TestRemoteNkeys(t *testing.T) {
	user, stranger := noError(nkeys.CreateUser()), noError(nkeys.CreateUser())
	url := outsideServer(t, &server.Options{JetStream: true, Nkeys: []*server.NkeyUser{{Nkey: noError(user.PublicKey())}}})
	wantAccess(t, map[string]string{
		url + " --nkey " + secretFile(t, noError(user.Seed())):     "",
		url + " --nkey " + secretFile(t, noError(stranger.Seed())): "check the credentials",
	})
}

func TestRemoteCredentialsFiles(t *testing.T) {
	operator, resolver := noError(nkeys.CreateOperator()), &server.MemAccResolver{}
	newAccount := func(memory int64) nkeys.KeyPair {
		account := noError(nkeys.CreateAccount())
		claims := jwt.NewAccountClaims(noError(account.PublicKey()))
		claims.Limits.MemoryStorage = memory
		if err := resolver.Store(claims.Subject, noError(claims.Encode(operator))); err != nil {
			t.Fatal(err)
		}
		return account
	}
	credentials := func(account nkeys.KeyPair) string {
		user := noError(nkeys.CreateUser())
		token := noError(jwt.NewUserClaims(noError(user.PublicKey())).Encode(account))
		return " --creds " + secretFile(t, noError(jwt.FormatUserConfig(token, noError(user.Seed()))))
	}
	url := outsideServer(t, &server.Options{
		JetStream: true, AccountResolver: resolver, SystemAccount: noError(newAccount(0).PublicKey()),
		TrustedOperators: []*jwt.OperatorClaims{jwt.NewOperatorClaims(noError(operator.PublicKey()))},
	})
	wantAccess(t, map[string]string{
		url + credentials(newAccount(jwt.NoLimit)):        "",
		url + credentials(noError(nkeys.CreateAccount())): "check the credentials",
	})
}
