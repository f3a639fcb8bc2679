package remote

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

func (q *Queue) connect(urls string, extra []nats.Option) error {
	hosts, err := hostsOf(urls)
	if err != nil {
		return err
	}
	q.conn, err = nats.Connect(urls, append(q.connectionDefaults(), extra...)...)
	switch {
	case errors.Is(err, nats.ErrAuthorization):
		return fmt.Errorf("the NATS server at %s refused access: %w: check the credentials", hosts, err)
	case err != nil:
		return fmt.Errorf("cannot connect to %s: %w: check the address and any TLS settings, and that the NATS server is running", hosts, err)
	}
	if q.js, err = jetstream.New(q.conn); err != nil {
		q.conn.Close()
	}
	return err
}

func (q *Queue) connectionDefaults() []nats.Option {
	return []nats.Option{
		nats.Name("starling"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(tick),
		nats.PingInterval(20 * time.Second), // a server that vanishes should not take minutes to miss
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { q.log.Print("lost the NATS server, and waiting for it to return") }),
		nats.ReconnectHandler(func(*nats.Conn) {
			q.shakenAt.Store(time.Now().UnixNano())
			q.log.Print("reconnected to the NATS server")
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { q.log.Print(err) }),
	}
}

// errBadURL does not quote the URL, which may hold a password.
var errBadURL = errors.New("the server's URL is malformed: write nats://HOST:PORT or nats://USER:PASSWORD@HOST:PORT, and percent-encode any punctuation in the password")

// hostsOf checks a list of URLs, and returns the part that is safe to show. It
// refuses any list in which a piece of a password could pass for a host.
func hostsOf(urls string) (string, error) {
	var hosts []string
	for text := range strings.SplitSeq(urls, ",") {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			if len(hosts) > 0 && strings.Contains(text, "@") {
				return "", errBadURL
			}
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", errBadURL
		}
		hosts = append(hosts, u.Host)
	}
	return strings.Join(hosts, ", "), nil
}
