CREATE TABLE "blog_post" (
  "id" TEXT NOT NULL,
  "title" TEXT NOT NULL,
  "views" INTEGER,
  "price" TEXT,
  "serial" INTEGER,
  "rating" REAL,
  "draft" INTEGER,
  "published_at" TEXT,
  "due" TEXT,
  "thumbnail" BLOB,
  "labels" TEXT,
  "extra" TEXT,
  "author_id" INTEGER NOT NULL REFERENCES "user" ("id"),
  "subject_blog_post_id" TEXT REFERENCES "blog_post" ("id"),
  "subject_user_id" INTEGER REFERENCES "user" ("id"),
  PRIMARY KEY ("id")
);
CREATE TABLE "blog_post_fans" (
  "source_id" TEXT NOT NULL REFERENCES "blog_post" ("id"),
  "target_id" INTEGER NOT NULL REFERENCES "user" ("id"),
  PRIMARY KEY ("source_id", "target_id")
) WITHOUT ROWID;
CREATE TABLE "user" (
  "id" INTEGER PRIMARY KEY AUTOINCREMENT
);
CREATE TABLE "user_friends" (
  "source_id" INTEGER NOT NULL REFERENCES "user" ("id"),
  "target_id" INTEGER NOT NULL REFERENCES "user" ("id"),
  PRIMARY KEY ("source_id", "target_id")
) WITHOUT ROWID;
CREATE INDEX "jsonapi_blog_post_author_id_id" ON "blog_post" ("author_id", "id");
CREATE INDEX "jsonapi_blog_post_subject_blog_post_id_id" ON "blog_post" ("subject_blog_post_id", "id");
CREATE INDEX "jsonapi_blog_post_subject_user_id_id" ON "blog_post" ("subject_user_id", "id");
CREATE UNIQUE INDEX "jsonapi_blog_post_title_unique" ON "blog_post" ("title");
CREATE INDEX "jsonapi_blog_post_views_id" ON "blog_post" ("views", "id");
CREATE INDEX "jsonapi_blog_post_views_id_desc" ON "blog_post" ("views" DESC, "id");
CREATE INDEX "jsonapi_blog_post_price_id" ON "blog_post" ((CASE WHEN substr("price", 1, 1) = '-' THEN 'n' || (9999 - instr("price" || '.', '.')) || replace(replace(replace(replace(replace(replace(replace(replace(replace(replace("price", '0', 'j'), '1', 'i'), '2', 'h'), '3', 'g'), '4', 'f'), '5', 'e'), '6', 'd'), '7', 'c'), '8', 'b'), '9', 'a') || '~' ELSE 'p' || (1000 + instr("price" || '.', '.')) || "price" END), "id");
CREATE INDEX "jsonapi_blog_post_price_id_desc" ON "blog_post" ((CASE WHEN substr("price", 1, 1) = '-' THEN 'n' || (9999 - instr("price" || '.', '.')) || replace(replace(replace(replace(replace(replace(replace(replace(replace(replace("price", '0', 'j'), '1', 'i'), '2', 'h'), '3', 'g'), '4', 'f'), '5', 'e'), '6', 'd'), '7', 'c'), '8', 'b'), '9', 'a') || '~' ELSE 'p' || (1000 + instr("price" || '.', '.')) || "price" END) DESC, "id");
CREATE INDEX "jsonapi_blog_post_fans_target_id_source_id" ON "blog_post_fans" ("target_id", "source_id");
CREATE INDEX "jsonapi_user_friends_target_id_source_id" ON "user_friends" ("target_id", "source_id");
CREATE TABLE IF NOT EXISTS "jsonapi_idempotency" ("key" text NOT NULL PRIMARY KEY, "expires_at" bigint NOT NULL, "record" text);
CREATE INDEX IF NOT EXISTS "jsonapi_idempotency_expiry" ON "jsonapi_idempotency" ("expires_at");
CREATE TABLE "jsonapi_schema" ("id" integer PRIMARY KEY, "format" integer NOT NULL, "inventory" text NOT NULL);
INSERT INTO "jsonapi_schema" VALUES (1, 1, '{"tables":[{"name":"blog_post","datatype":"blogPost","columns":[{"name":"id","kind":"string","key":true},{"name":"title","kind":"string","attribute":"title"},{"name":"views","kind":"integer","attribute":"views"},{"name":"price","kind":"decimal","attribute":"price"},{"name":"serial","kind":"bigint","attribute":"serial"},{"name":"rating","kind":"float","attribute":"rating"},{"name":"draft","kind":"boolean","attribute":"draft"},{"name":"published_at","kind":"date","attribute":"publishedAt"},{"name":"due","kind":"day","attribute":"due"},{"name":"thumbnail","kind":"binary","attribute":"thumbnail"},{"name":"labels","kind":"string[]","attribute":"labels"},{"name":"extra","kind":"json","attribute":"extra","renamedFrom":"meta"},{"name":"author_id","kind":"bigint","target":"user"},{"name":"subject_blog_post_id","kind":"string","target":"blogPost"},{"name":"subject_user_id","kind":"bigint","target":"user"}],"indexes":[{"name":"jsonapi_blog_post_author_id_id","unique":false,"terms":[["author_id",false],["id",false]]},{"name":"jsonapi_blog_post_subject_blog_post_id_id","unique":false,"terms":[["subject_blog_post_id",false],["id",false]]},{"name":"jsonapi_blog_post_subject_user_id_id","unique":false,"terms":[["subject_user_id",false],["id",false]]},{"name":"jsonapi_blog_post_title_unique","unique":true,"terms":[["title",false]]},{"name":"jsonapi_blog_post_views_id","unique":false,"terms":[["views",false],["id",false]]},{"name":"jsonapi_blog_post_views_id_desc","unique":false,"terms":[["views",true],["id",false]]},{"name":"jsonapi_blog_post_price_id","unique":false,"terms":[["price",false],["id",false]]},{"name":"jsonapi_blog_post_price_id_desc","unique":false,"terms":[["price",true],["id",false]]}]},{"name":"blog_post_fans","columns":[{"name":"source_id","kind":"string","key":true,"target":"blogPost"},{"name":"target_id","kind":"bigint","key":true,"target":"user"}],"indexes":[{"name":"jsonapi_blog_post_fans_target_id_source_id","unique":false,"terms":[["target_id",false],["source_id",false]]}]},{"name":"user","datatype":"user","columns":[{"name":"id","kind":"bigint","key":true,"numbered":true}],"indexes":[]},{"name":"user_friends","columns":[{"name":"source_id","kind":"bigint","key":true,"target":"user"},{"name":"target_id","kind":"bigint","key":true,"target":"user"}],"indexes":[{"name":"jsonapi_user_friends_target_id_source_id","unique":false,"terms":[["target_id",false],["source_id",false]]}]}],"links":[{"owner":"blogPost","name":"author","target":"user","table":0,"ours":["id"],"theirs":["author_id"]},{"owner":"blogPost","name":"fans","target":"user","table":1,"ours":["source_id"],"theirs":["target_id"]},{"owner":"blogPost","name":"subject","target":"blogPost","table":0,"ours":["id"],"theirs":["subject_blog_post_id"]},{"owner":"blogPost","name":"subject","target":"user","table":0,"ours":["id"],"theirs":["subject_user_id"]},{"owner":"user","name":"friends","target":"user","mirrored":true,"table":3,"ours":["source_id"],"theirs":["target_id"]},{"owner":"user","name":"likes","target":"blogPost","table":1,"ours":["target_id"],"theirs":["source_id"]}]}') ON CONFLICT ("id") DO UPDATE SET "inventory" = excluded."inventory";
INSERT INTO "user" DEFAULT VALUES;
INSERT INTO "user" DEFAULT VALUES;
INSERT INTO "blog_post" VALUES ('p', 'Hi', 3, '-1.5', 9007199254740993, 0.1, 1, '2024-03-01T08:00:00.123Z', '2024-02-29', X'00ff', '["a"]', '{"z":1}', 1, NULL, 2);
INSERT INTO "blog_post_fans" VALUES ('p', 2);
INSERT INTO "user_friends" VALUES (1, 2), (2, 1);
