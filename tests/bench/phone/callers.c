#include "tests/bench/phone/callers.h"

#include <arpa/inet.h>
#include <math.h>
#include <sys/epoll.h>
#include <unistd.h>

#define CODE "#4711"
#define HEADER 12
#define MAX_IN_FLIGHT 4 /* packets that may overtake each other */
#define MU_BIAS 132

typedef struct {
  Caller caller;
  guint id, cseq;
  gchar *to;
  gint rtp;
  guint first_packet, n_packets; /* numbers, the first of the voice and the next to be spoken */
  gint64 next_time;
  struct {
    gint64 due; /* 0 once sent */
    guint8 bytes[HEADER + PACKET];
  } in_flight[MAX_IN_FLIGHT];
} Phone;

struct _Callers {
  Desk *desk;
  guint port, n_calls;
  gint sip, poller;
  GThread *thread;
  gint stopping; /* atomic */

  GMutex lock;
  GPtrArray *phones; /* guarded by the lock */
};

static guint8
encode (gfloat sample)
{
  guint size = MIN ((guint) (fabsf (sample) * 32768) + MU_BIAS, 32767);
  guint exponent = MAX (g_bit_storage (size), 8) - 8;

  return ~((sample < 0 ? 0x80 : 0) | exponent << 4 | (size >> (exponent + 3) & 15));
}

static gfloat
decode (guint8 byte)
{
  guint code = ~byte & 0xffu;
  gfloat size = (gfloat) (((((code & 15) << 3) + MU_BIAS) << (code >> 4 & 7)) - MU_BIAS) / 32768;

  return code & 0x80 ? -size : size;
}

static struct sockaddr_in
loopback (guint port)
{
  return (struct sockaddr_in){ AF_INET, htons (port), { htonl (INADDR_LOOPBACK) } };
}

static gint
open_socket (void)
{
  gint fd = socket (AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  struct sockaddr_in address = loopback (0);

  g_assert_no_errno (bind (fd, (struct sockaddr *) &address, sizeof address));
  return fd;
}

static void
aim (gint fd, guint port)
{
  struct sockaddr_in address = loopback (port);

  g_assert_no_errno (connect (fd, (struct sockaddr *) &address, sizeof address));
}

static guint
port_of (gint fd)
{
  struct sockaddr_in address = { 0 };

  getsockname (fd, (struct sockaddr *) &address, &(socklen_t){ sizeof address });
  return ntohs (address.sin_port);
}

static void
speak (Phone *phone)
{
  const Caller *caller = &phone->caller;
  guint number = phone->n_packets++;
  gsize index =
      caller->voice ? (number - phone->first_packet) % (caller->voice->length / PACKET) : 0;
  gint64 delay = caller->delays ? caller->delays[index] : 0;
  guint8 *bytes = phone->in_flight[number % MAX_IN_FLIGHT].bytes;

  GST_WRITE_UINT32_BE (bytes, 0x80000000 | (number & 0xffff));
  GST_WRITE_UINT32_BE (bytes + 4, number * PACKET);
  GST_WRITE_UINT32_BE (bytes + 8, phone->id);
  for (gsize i = 0; i < PACKET; i++)
    bytes[HEADER + i] = encode (caller->voice ? caller->voice->samples[index * PACKET + i] : 0);
  phone->in_flight[number % MAX_IN_FLIGHT].due = delay == LOST ? 0 : phone->next_time + delay;
  phone->next_time += PACKET_TIME;
}

static void
send_due (Phone *phone, gint64 now)
{
  if (now >= phone->next_time)
    speak (phone);
  for (gsize i = 0; i < MAX_IN_FLIGHT; i++) {
    if (phone->in_flight[i].due && now >= phone->in_flight[i].due) {
      send (phone->rtp, phone->in_flight[i].bytes, HEADER + PACKET, MSG_DONTWAIT);
      phone->in_flight[i].due = 0;
    }
  }
}

static void
hear (Phone *phone, gint64 now)
{
  guint8 bytes[1500];
  gfloat samples[PACKET];

  if (recv (phone->rtp, bytes, sizeof bytes, MSG_DONTWAIT) != HEADER + PACKET)
    return;
  for (gsize i = 0; i < PACKET; i++)
    samples[i] = decode (bytes[HEADER + i]);
  g_array_append_vals (phone->caller.heard, samples, PACKET);
  g_array_append_val (phone->caller.arrivals, now);
}

static gpointer
carry_sound (gpointer data)
{
  Callers *callers = data;
  struct epoll_event ready[128];

  while (!g_atomic_int_get (&callers->stopping)) {
    g_usleep (G_TIME_SPAN_MILLISECOND);
    g_mutex_lock (&callers->lock);

    gint n_ready = epoll_wait (callers->poller, ready, G_N_ELEMENTS (ready), 0);
    gint64 now = g_get_monotonic_time ();

    for (gint i = 0; i < n_ready; i++)
      hear (ready[i].data.ptr, now);
    for (guint i = 0; i < callers->phones->len; i++)
      send_due (callers->phones->pdata[i], now);
    g_mutex_unlock (&callers->lock);
  }
  return NULL;
}

static void
send_request (
    Callers *callers, Phone *phone, const gchar *method, const gchar *type, const gchar *body)
{
  guint port = port_of (callers->sip);
  g_autofree gchar *request = g_strdup_printf (
      "%s sip:room@127.0.0.1:%u SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1:%u;branch=z9hG4bK%u%s%u\r\n"
      "From: \"Caller %u\" <sip:%u@127.0.0.1>;tag=1\r\n%s\r\nCall-ID: %u\r\nCSeq: %u %s\r\n"
      "Contact: <sip:127.0.0.1:%u>\r\nMax-Forwards: 70\r\nContent-Type: %s\r\n"
      "Content-Length: %zu\r\n\r\n%s",
      method, callers->port, port, phone->id, method, phone->cseq, phone->id, phone->id, phone->to,
      phone->id, phone->cseq, method, port, type, strlen (body), body);

  g_assert_no_errno (send (callers->sip, request, strlen (request), 0));
}

/* Returns the final answer, which must be 200. */
static gchar *
ask (Callers *callers, Phone *phone, const gchar *method, const gchar *type, const gchar *body)
{
  g_autofree gchar *cseq = g_strdup_printf ("CSeq: %u %s", ++phone->cseq, method);
  g_autofree gchar *call = g_strdup_printf ("Call-ID: %u\r", phone->id);
  gchar answer[4096];

  send_request (callers, phone, method, type, body);
  do {
    gssize length = recv (callers->sip, answer, sizeof answer - 1, 0);

    g_assert_cmpint (length, >, 0);
    answer[length] = '\0';
  } while (
      !strstr (answer, cseq) || !strstr (answer, call) || g_str_has_prefix (answer, "SIP/2.0 1"));
  if (!g_str_has_prefix (answer, "SIP/2.0 200"))
    g_error ("%s was answered with: %s", method, answer);
  return g_strdup (answer);
}

static void
invite (Callers *callers, Phone *phone)
{
  g_autofree gchar *offer =
      g_strdup_printf ("v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"
                       "m=audio %u RTP/AVP 0\r\n",
          port_of (phone->rtp));
  g_autofree gchar *answer = ask (callers, phone, "INVITE", "application/sdp", offer);
  const gchar *to = strstr (answer, "\nTo:") + 1;

  g_free (phone->to);
  phone->to = g_strndup (to, strcspn (to, "\r"));
  aim (phone->rtp, strtoul (strstr (answer, "m=audio ") + strlen ("m=audio "), NULL, 10));
  send_request (callers, phone, "ACK", "text/plain", "");
}

/* The room's log would fill its pipe. */
static void
discard_log (Callers *callers)
{
  GInputStream *log = g_subprocess_get_stderr_pipe (callers->desk->process);
  gchar text[4096];

  g_pollable_input_stream_read_nonblocking (
      G_POLLABLE_INPUT_STREAM (log), text, sizeof text, NULL, NULL);
}

Caller *
callers_join (Callers *callers)
{
  Phone *phone = g_new0 (Phone, 1);

  phone->id = ++callers->n_calls;
  phone->to = g_strdup ("To: <sip:room@127.0.0.1>");
  phone->rtp = open_socket ();
  phone->caller.heard = g_array_new (FALSE, FALSE, sizeof (gfloat));
  phone->caller.arrivals = g_array_new (FALSE, FALSE, sizeof (gint64));
  invite (callers, phone);

  g_mutex_lock (&callers->lock);
  phone->next_time = g_get_monotonic_time ();
  g_ptr_array_add (callers->phones, phone);
  epoll_ctl (callers->poller, EPOLL_CTL_ADD, phone->rtp,
      &(struct epoll_event){ EPOLLIN, { .ptr = phone } });
  g_mutex_unlock (&callers->lock);

  for (const gchar *key = CODE; *key; key++) {
    g_autofree gchar *body = g_strdup_printf ("Signal=%c\r\nDuration=100\r\n", *key);

    g_free (ask (callers, phone, "INFO", "application/dtmf-relay", body));
  }
  room_await (callers->desk, "{'event':'join'}");
  discard_log (callers);
  return &phone->caller;
}

static void
phone_free (gpointer data)
{
  Phone *phone = data;

  close (phone->rtp);
  g_array_unref (phone->caller.heard);
  g_array_unref (phone->caller.arrivals);
  g_free (phone->to);
  g_free (phone);
}

void
callers_hang_up (Callers *callers, Caller *caller)
{
  g_free (ask (callers, (Phone *) caller, "BYE", "text/plain", ""));
  room_await (callers->desk, "{'event':'leave'}");
  g_mutex_lock (&callers->lock);
  g_ptr_array_remove (callers->phones, caller);
  g_mutex_unlock (&callers->lock);
}

void
callers_pause (Callers *callers)
{
  g_mutex_lock (&callers->lock);
}

void
callers_resume (Callers *callers)
{
  for (guint i = 0; i < callers->phones->len; i++) {
    Phone *phone = callers->phones->pdata[i];

    phone->first_packet = phone->n_packets;
    phone->caller.start = phone->next_time - PACKET_TIME;
    g_array_set_size (phone->caller.heard, 0);
    g_array_set_size (phone->caller.arrivals, 0);
  }
  g_mutex_unlock (&callers->lock);
}

Callers *
callers_new (Desk *desk, guint max_calls)
{
  Callers *callers = g_new (Callers, 1);
  struct timeval patience = { GST_TIME_AS_SECONDS (TEST_PATIENCE) };

  *callers = (Callers){ desk, room_free_port (), .sip = open_socket (),
    .poller = epoll_create1 (EPOLL_CLOEXEC),
    .phones = g_ptr_array_new_with_free_func (phone_free) };
  room_start (desk, "[room]\ncode=" CODE "\nchime=no\n[phone]\nlisten=127.0.0.1:%u\nmax-calls=%u\n",
      callers->port, max_calls);
  aim (callers->sip, callers->port);
  setsockopt (callers->sip, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  g_mutex_init (&callers->lock);
  callers->thread = g_thread_new ("callers", carry_sound, callers);
  return callers;
}

void
callers_free (Callers *callers)
{
  g_atomic_int_set (&callers->stopping, TRUE);
  g_thread_join (callers->thread);
  while (callers->phones->len > 0)
    callers_hang_up (callers, callers->phones->pdata[0]);
  room_stop (callers->desk);
  g_ptr_array_unref (callers->phones);
  g_mutex_clear (&callers->lock);
  close (callers->sip);
  close (callers->poller);
  g_free (callers);
}
