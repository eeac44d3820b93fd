/* R's side of the engine: a session, and requests to it. */

#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>
#include <stdbool.h>

void *rewild_session_new(void);
void rewild_session_free(void *session);
char *rewild_ask(void *session, const char *request, bool (*is_interrupted)(void));
void rewild_reply_free(char *reply);

static void free_session(SEXP session) {
  rewild_session_free(R_ExternalPtrAddr(session));
  R_ClearExternalPtr(session);
}

static SEXP new_session(void) {
  SEXP session = PROTECT(R_MakeExternalPtr(rewild_session_new(), R_NilValue, R_NilValue));
  R_RegisterCFinalizer(session, free_session);
  UNPROTECT(1);
  return session;
}

static void look_for_interrupt(void *unused) { R_CheckUserInterrupt(); }

/* An interrupt would jump straight through Rust's frames, so it is caught here and raised again in R. */
static bool is_interrupted(void) { return !R_ToplevelExec(look_for_interrupt, NULL); }

static SEXP as_text(void *reply) { return Rf_ScalarString(Rf_mkCharCE(reply, CE_UTF8)); }

static void free_reply(void *reply) { rewild_reply_free(reply); }

/* NULL for a session that was saved and loaded again. */
static SEXP ask_session(SEXP session, SEXP request) {
  if (TYPEOF(session) != EXTPTRSXP || !R_ExternalPtrAddr(session)) return R_NilValue;
  char *reply = rewild_ask(R_ExternalPtrAddr(session), Rf_translateCharUTF8(Rf_asChar(request)), is_interrupted);
  return R_ExecWithCleanup(as_text, reply, free_reply, reply);
}

void R_init_rewild(DllInfo *library) {
  static const R_CallMethodDef calls[] = {
      {"new_session", (DL_FUNC)&new_session, 0}, {"ask_session", (DL_FUNC)&ask_session, 2}, {NULL, NULL, 0}};
  R_registerRoutines(library, NULL, calls, NULL, NULL);
  R_useDynamicSymbols(library, FALSE);
}
