-- pg_dump of the ledger, without comments and settings.
SELECT pg_catalog.set_config('search_path', '', false);
CREATE TABLE public.lacs_hours (
    run_id text NOT NULL,
    hour timestamp with time zone NOT NULL,
    replica_seconds double precision NOT NULL,
    energy_kwh double precision NOT NULL,
    emissions_grams double precision NOT NULL,
    estimated_emissions_grams double precision NOT NULL,
    baseline_emissions_grams double precision NOT NULL,
    cost double precision,
    baseline_cost double precision,
    unpriced_energy_kwh double precision NOT NULL,
    saved_grams_nodes_on double precision
);
CREATE TABLE public.lacs_installs (
    cluster text NOT NULL,
    namespace text NOT NULL,
    index jsonb NOT NULL
);
CREATE TABLE public.lacs_runs (
    id text NOT NULL,
    namespace text NOT NULL,
    name text NOT NULL,
    series text NOT NULL,
    labels jsonb NOT NULL,
    signal text NOT NULL,
    zone text,
    basis text,
    power_source text,
    currency text,
    created timestamp with time zone NOT NULL,
    ended timestamp with time zone NOT NULL,
    result text NOT NULL,
    deadline_met boolean,
    dry_run boolean NOT NULL,
    estimated_saved_grams double precision,
    source text,
    pue double precision,
    estimated_power_share double precision,
    estimated_saved_grams_nodes_on double precision
);
CREATE VIEW public.lacs_ledger AS
 SELECT lacs_hours.run_id,
    lacs_hours.hour,
    lacs_runs.namespace,
    lacs_runs.name,
    lacs_runs.series,
    lacs_runs.labels,
    lacs_runs.signal,
    lacs_runs.zone,
    lacs_runs.basis,
    lacs_hours.replica_seconds,
    lacs_hours.energy_kwh,
    lacs_runs.power_source,
    (lacs_hours.emissions_grams / NULLIF(lacs_hours.energy_kwh, (0)::double precision)) AS intensity,
    (lacs_hours.estimated_emissions_grams > (0)::double precision) AS intensity_estimated,
    lacs_hours.emissions_grams,
    lacs_hours.estimated_emissions_grams,
    lacs_hours.baseline_emissions_grams,
    lacs_runs.currency,
    lacs_hours.cost,
    lacs_hours.baseline_cost,
    lacs_hours.unpriced_energy_kwh,
    lacs_runs.result,
    lacs_runs.dry_run,
    lacs_runs.source,
    lacs_runs.pue,
    lacs_runs.estimated_power_share,
    lacs_hours.saved_grams_nodes_on
   FROM (public.lacs_hours
     JOIN public.lacs_runs ON ((lacs_runs.id = lacs_hours.run_id)));
CREATE TABLE public.lacs_migrations (
    version integer NOT NULL,
    applied timestamp with time zone DEFAULT now() NOT NULL
);
INSERT INTO public.lacs_hours VALUES ('id-of-train', '2026-10-31 23:00:00+00', 3600, 2, 400, 0, 500, NULL, NULL, 0, 60);
INSERT INTO public.lacs_hours VALUES ('id-of-train', '2026-11-01 00:00:00+00', 3600, 2, 400, 0, 500, NULL, NULL, 0, 60);
INSERT INTO public.lacs_hours VALUES ('id-of-trial', '2026-11-10 03:00:00+00', 3600, 2, 400, 0, 400, NULL, NULL, 0, 0);
INSERT INTO public.lacs_migrations VALUES (1, '2027-01-01 06:25:05.466244+00');
INSERT INTO public.lacs_migrations VALUES (2, '2027-01-01 06:25:05.466244+00');
INSERT INTO public.lacs_runs VALUES ('id-of-train', 'ml', 'train', 'train', '{"team": "vision"}', 'default', 'DE', 'average, life-cycle', 'Usage', NULL, '2026-10-31 23:00:00+00', '2026-11-01 00:30:00+00', 'Succeeded', true, false, NULL, 'energyCharts', 1.2, 1, NULL);
INSERT INTO public.lacs_runs VALUES ('id-of-trial', 'ml', 'trial', 'trial', '{"team": "vision"}', 'default', 'DE', 'average, life-cycle', 'Declared', NULL, '2026-11-10 03:00:00+00', '2026-11-10 03:30:00+00', 'Succeeded', true, true, 120, 'energyCharts', 1.2, 0, 80);
ALTER TABLE ONLY public.lacs_hours
    ADD CONSTRAINT lacs_hours_pkey PRIMARY KEY (run_id, hour);
ALTER TABLE ONLY public.lacs_installs
    ADD CONSTRAINT lacs_installs_pkey PRIMARY KEY (cluster, namespace);
ALTER TABLE ONLY public.lacs_migrations
    ADD CONSTRAINT lacs_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.lacs_runs
    ADD CONSTRAINT lacs_runs_pkey PRIMARY KEY (id);
CREATE INDEX lacs_hours_hour ON public.lacs_hours USING btree (hour);
CREATE INDEX lacs_runs_ended ON public.lacs_runs USING btree (ended);
ALTER TABLE ONLY public.lacs_hours
    ADD CONSTRAINT lacs_hours_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.lacs_runs(id) ON DELETE CASCADE;
