/* Voices and instruments pass through a key's two frequencies all the time. What they do not do is
 * start both at once, hold them dead steady, and sound nothing else. The less of one kind of
 * evidence there is, the more of another a rule asks for. */

#include "mixer/dtmf/judge.h"

#include <math.h>

/* A gap this long ends a press. A 10 ms dropout is 7 at most, and a 40 ms pause 17 at least. */
#define RELEASE_TIME 12
/* A key is down while both tones keep this share of their power, whatever else sounds. */
#define HOLD_POWER 0.15f
/* Covers the look-ahead, and 20 ms after the tones. */
#define MUTE_TIME 22
/* A glimpse this much earlier than the first of a key hardly overlaps its tones. */
#define ONSET_TIME 6
/* Notes that beat with each other look like a key on and off. */
#define MAX_BREAKS 2

typedef struct {
  guint glimpses;      /* how many must show the key */
  guint span;          /* among this many of the latest */
  gfloat min_purity;   /* of each */
  gfloat max_detuning; /* of their mean */
  gfloat max_wobble;   /* standard deviation of the detuning */
  gfloat max_ripple;   /* standard deviation of the power, as a share of it */
  gfloat max_before;   /* each tone's power before the first glimpse, as a share of it */
  gfloat max_sharper;  /* the same, for the tone that starts more sharply */
} Rule;

/* clang-format off */
/*                                   glimpses span purity detuning wobble ripple before sharper */
/* Muting cannot wait until the press is certain. */
static const Rule suspect_clean   = {  7,      7,  0.85,  0.022,   0.005, 0.25,  0.1,   0.1  };
static const Rule suspect_covered = {  7,      7,  0.65,  0.007,   0.007, 0.3,   0.1,   0.1  };
/* Tones of 23 ms give at most 10 glimpses. The span leaves room for a dropout. */
static const Rule press_clean     = { 12,     24,  0.85,  0.022,   0.005, 0.25,  0.25,  0.25 };
/* Under speech, or in a room that echoes. */
static const Rule press_covered   = { 20,     24,  0.65,  0.017,   0.005, 0.2,   0.25,  0.25 };
static const Rule press_uneven    = { 24,     32,  0.65,  0.005,   0.012, 0.5,   0.7,   0.1  };
static const Rule press_buried    = { 38,     46,  0.4,   0.005,   0.008, 0.4,   0.7,   0.06 };
/* clang-format on */

typedef struct {
  gfloat sum, sum_of_squares;
} Moments;

static void
moments_add (Moments *moments, gfloat value)
{
  moments->sum += value;
  moments->sum_of_squares += value * value;
}

static gfloat
moments_deviation (const Moments *moments, guint count)
{
  return sqrtf (MAX (0, moments->sum_of_squares * count - moments->sum * moments->sum)) / count;
}

static const QmGlimpse *
recall (const QmJudge *judge, guint age)
{
  return &judge->glimpses[(judge->newest - age) % QM_JUDGE_MEMORY];
}

/* Finds the ages of the glimpses that speak for the newest one's key, youngest first. */
static gboolean
gather (const QmJudge *judge, const Rule *rule, guint *ages)
{
  gchar key = recall (judge, 0)->key;
  guint count = 0, breaks = 0;

  for (guint age = 0; age < rule->span && count < rule->glimpses; age++) {
    const QmGlimpse *glimpse = recall (judge, age);

    if (glimpse->key == key && glimpse->purity >= rule->min_purity)
      ages[count++] = age;
    else if (count > 0 && ages[count - 1] == age - 1)
      breaks++;
  }
  return count == rule->glimpses && breaks <= MAX_BREAKS;
}

/* Sets @before to the tone's power before these glimpses, as a share of its power in them. */
static gboolean
is_steady (const QmJudge *judge, const Rule *rule, const guint *ages, guint group, gfloat *before)
{
  guint count = rule->glimpses, tone = recall (judge, 0)->tone[group];
  Moments detuning = { 0 }, power = { 0 };

  for (guint i = 0; i < count; i++) {
    moments_add (&detuning, recall (judge, ages[i])->detuning[group]);
    moments_add (&power, recall (judge, ages[i])->power[group]);
  }
  *before = recall (judge, ages[count - 1] + ONSET_TIME)->bins[tone] * count / power.sum;
  return fabsf (detuning.sum / count) <= rule->max_detuning &&
      moments_deviation (&detuning, count) <= rule->max_wobble &&
      moments_deviation (&power, count) <= rule->max_ripple * power.sum / count;
}

static gboolean
meets (const QmJudge *judge, const Rule *rule)
{
  guint ages[QM_JUDGE_MEMORY] = { 0 };
  gfloat low, high;

  return gather (judge, rule, ages) && is_steady (judge, rule, ages, QM_DTMF_LOW, &low) &&
      is_steady (judge, rule, ages, QM_DTMF_HIGH, &high) && MAX (low, high) <= rule->max_before &&
      MIN (low, high) <= rule->max_sharper;
}

static gboolean
still_sounds (const QmGlimpse *press, const QmGlimpse *glimpse)
{
  for (guint group = 0; group < QM_DTMF_GROUPS; group++) {
    guint tone = press->tone[group];

    if (glimpse->bins[tone] < HOLD_POWER * press->bins[tone])
      return FALSE;
  }
  return TRUE;
}

/* A room's echo of a key does not hold it down, but has to be muted all the same. */
static void
follow_press (QmJudge *judge, const QmGlimpse *glimpse)
{
  gboolean down = judge->until_up > 0 && still_sounds (&judge->press, glimpse);

  if (down)
    judge->until_up = RELEASE_TIME;
  else if (judge->until_up > 0)
    judge->until_up--;

  if (down || (judge->ringing && glimpse->key == judge->press.key))
    judge->until_unmute = MUTE_TIME;
  else if (judge->until_unmute > 0)
    judge->until_unmute--;
  judge->ringing = judge->ringing && judge->until_unmute > 0;
}

static gboolean
is_press (const QmJudge *judge, const QmGlimpse *glimpse)
{
  gboolean may_be_echo =
      judge->ringing && glimpse->key == judge->press.key && !still_sounds (&judge->press, glimpse);

  if (meets (judge, &press_clean))
    return TRUE;
  return !may_be_echo &&
      (meets (judge, &press_covered) || meets (judge, &press_uneven) ||
          meets (judge, &press_buried));
}

static void
begin_press (QmJudge *judge, const QmGlimpse *glimpse)
{
  judge->press = *glimpse;
  judge->until_up = RELEASE_TIME;
  judge->until_unmute = MUTE_TIME;
  judge->ringing = TRUE;
  for (guint i = 0; i < QM_JUDGE_MEMORY; i++)
    judge->glimpses[i].key = 0;
}

gchar
qm_judge_add (QmJudge *judge, const QmGlimpse *glimpse)
{
  QmGlimpse *newest = &judge->glimpses[++judge->newest % QM_JUDGE_MEMORY];

  *newest = *glimpse;
  follow_press (judge, glimpse);
  /* What belongs to one press is no evidence of the next. */
  if (judge->until_up > 0 && newest->key == judge->press.key)
    newest->key = 0;
  if (!newest->key)
    return 0;

  if (meets (judge, &suspect_clean) || meets (judge, &suspect_covered))
    judge->until_unmute = MUTE_TIME;
  if (!is_press (judge, glimpse))
    return 0;
  begin_press (judge, glimpse);
  return glimpse->key;
}
