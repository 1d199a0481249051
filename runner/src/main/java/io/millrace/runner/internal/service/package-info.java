/** A job as a service: which routes its server has, and those for health, control and ingest. */
@NullMarked
package io.millrace.runner.internal.service;

import org.jspecify.annotations.NullMarked;
