// Package rte downloads French aFRR activations from RTE's Balancing Energy API.
package rte

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/hashicorp/go-retryablehttp"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// Service is RTE's own address.
const Service = "https://digital.iservices.rte-france.com"

const (
	maxReplyBytes = 64 << 20
	longestWait   = 10 * time.Minute
	quotaSpent    = 509
)

// Config says where to ask, and as whom.
type Config struct {
	URL, ID, Secret string
	Timeout         time.Duration // of each request
	Retries         int
	Retrying        func(message string)
}

// Client holds one token at a time.
type Client struct {
	Config
	http  *http.Client
	token *oauth2.Token
}

// NewClient refuses an address to which the credentials would travel in the clear.
func NewClient(c Config) (*Client, error) {
	c.URL = strings.TrimSuffix(c.URL, "/")
	address, err := url.Parse(c.URL)
	if err != nil || address.Host == "" || address.User != nil {
		return nil, fault.Input("the service's address must look like %s", Service)
	}
	host, _ := netip.ParseAddr(address.Hostname())
	if address.Scheme != "https" &&
		(address.Scheme != "http" || !host.IsLoopback() && address.Hostname() != "localhost") {
		return nil, fault.Input("%s would get the credentials unencrypted; use https, or http on loopback only", c.URL)
	}
	retrying := retryablehttp.NewClient()
	retrying.Logger = nil
	retrying.RetryMax = c.Retries
	retrying.RetryWaitMin = 500 * time.Millisecond
	retrying.CheckRetry, retrying.ErrorHandler = shouldRetry, retryablehttp.PassthroughErrorHandler
	retrying.Backoff = func(least, most time.Duration, attempt int, reply *http.Response) time.Duration {
		wait := backoff(least, most, attempt, reply)
		cause := "no answer"
		if reply != nil {
			cause = statusText(reply.StatusCode)
		}
		c.Retrying(fmt.Sprintf("%s from RTE; trying again in %s", cause, wait))
		return wait
	}
	// Tokens come as JSON whatever their label says.
	retrying.ResponseLogHook = func(_ retryablehttp.Logger, reply *http.Response) {
		reply.Header.Set("Content-Type", "application/json")
	}
	client := retrying.StandardClient()
	// A redirect could carry the credentials elsewhere.
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	retrying.HTTPClient.CheckRedirect, retrying.HTTPClient.Timeout = client.CheckRedirect, c.Timeout
	return &Client{Config: c, http: client}, nil
}

// backoff honours Retry-After with any status; the library does so only with some.
func backoff(least, most time.Duration, attempt int, reply *http.Response) time.Duration {
	if reply != nil {
		reply = &http.Response{StatusCode: http.StatusTooManyRequests, Header: reply.Header}
	}
	return retryablehttp.DefaultBackoff(least, most, attempt, reply)
}

func shouldRetry(ctx context.Context, reply *http.Response, err error) (bool, error) {
	if err == nil && (reply.StatusCode == quotaSpent || backoff(0, 0, 0, reply) > longestWait) {
		return false, nil
	}
	if err == nil && reply.StatusCode == http.StatusRequestTimeout {
		return true, nil
	}
	return retryablehttp.DefaultRetryPolicy(ctx, reply, err)
}

func statusText(code int) string {
	return strings.TrimSpace(fmt.Sprint(code, " ", http.StatusText(code)))
}

// renew reports only a refusal's status, since its body may echo the credentials.
func (c *Client) renew(ctx context.Context) (err error) {
	config := clientcredentials.Config{
		ClientID:     c.ID,
		ClientSecret: c.Secret,
		TokenURL:     c.URL + "/token/oauth/",
		AuthStyle:    oauth2.AuthStyleInHeader,
	}
	c.token, err = config.Token(context.WithValue(ctx, oauth2.HTTPClient, c.http))
	if refusal, is := errors.AsType[*oauth2.RetrieveError](err); is {
		return fmt.Errorf("RTE gave no token (%s); check the client id and secret",
			statusText(refusal.Response.StatusCode))
	}
	if err != nil {
		return fmt.Errorf("cannot get a token from RTE: %s", c.redact(err.Error()))
	}
	return nil
}

func (c *Client) redact(text string) string {
	secrets := []string{base64.StdEncoding.EncodeToString([]byte(c.ID + ":" + c.Secret)), c.Secret, c.ID}
	if c.token != nil {
		secrets = append([]string{c.token.AccessToken}, secrets...)
	}
	for _, secret := range secrets {
		text = strings.ReplaceAll(text, secret, "[hidden]")
	}
	return text
}

var errBadRequest = errors.New("RTE refuses the request")

// get returns nil for a period without data. It renews the token once if that is refused.
func (c *Client) get(ctx context.Context, from, to time.Time) ([]byte, error) {
	query := url.Values{"start_date": {from.Format(time.RFC3339)}, "end_date": {to.Format(time.RFC3339)}}
	address := c.URL + "/open_api/balancing_energy/v5/standard_afrr_data?" + query.Encode()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	renewed := false
	broken := 0 // replies that broke off
	for {
		if !c.token.Valid() {
			if err := c.renew(ctx); err != nil {
				return nil, err
			}
		}
		request.Header.Set("Authorization", "Bearer "+c.token.AccessToken)
		reply, err := c.http.Do(request)
		if err != nil {
			return nil, fmt.Errorf("cannot reach RTE: %s", c.redact(err.Error()))
		}
		body, err := io.ReadAll(io.LimitReader(reply.Body, maxReplyBytes))
		_ = reply.Body.Close()
		switch code := reply.StatusCode; {
		case err != nil && broken < c.Retries && ctx.Err() == nil:
			broken++
		case err != nil:
			return nil, fmt.Errorf("RTE's reply broke off: %w", err)
		case code == http.StatusOK:
			return append([]byte{}, body...), nil
		case code == http.StatusNoContent:
			return nil, nil
		case code == http.StatusUnauthorized && !renewed:
			renewed = true
			c.token = nil
		default:
			return nil, c.refusal(reply, body)
		}
	}
}

func (c *Client) refusal(reply *http.Response, body []byte) error {
	detail := fmt.Sprintf("%s: %.200q", statusText(reply.StatusCode), c.redact(strings.TrimSpace(string(body))))
	switch reply.StatusCode {
	case http.StatusBadRequest:
		return fmt.Errorf("%w (%s)", errBadRequest, detail)
	case http.StatusUnauthorized, http.StatusForbidden:
		return fmt.Errorf("RTE denies access (%s); the account must subscribe to the Balancing Energy API", detail)
	case quotaSpent, http.StatusTooManyRequests:
		return fmt.Errorf("RTE's quota is spent (%s); try later", detail)
	}
	return fmt.Errorf("RTE answered %s", detail)
}
