- description: cannot_list_notes_before_login
  request: { method: get, uri: /notes/_all_docs, cookies: { AuthSession: { exist: false } } }
  response: { status: 401, json: { error: unauthorized } }
  verify: { necessity: true }

- description: can_log_in
  vars: { password: any }
  request: { method: post, uri: /_session, forms: { name: ann, password: "{password}" } }
  response:
    cookies: { AuthSession: { value: "{session}", httpOnly: true } }
    json: { ok: true, name: ann, roles: [] }

- description: can_create_note
  request: { method: post, uri: /notes, cookies: { AuthSession: "{session}" }, json: { title: sea } }
  response: { status: 201, json: { ok: true, id: 0eac9429-19e7-4877-a63e-ce673f1e30e9, rev: 1-a } }
  verify: { match: { $.id: uuid }, capture: { id: $.id, rev: $.rev } }

- description: can_create_note_with_slash_in_its_name
  request: { method: put, uri: /notes/2026%2Fsky, cookies: { AuthSession: "{session}" }, json: { title: sky } }
  response: { status: 201, json: { ok: true, id: 2026/sky, rev: 1-a } }
  verify: { match: { $.rev: like } }

- description: can_attach_photo
  request:
    method: post
    uri: /notes/{id}
    cookies: { AuthSession: "{session}" }
    forms: { _rev: "{rev}" }
    files: { _attachments: { filename: sea.png, contentType: image/png, base64: iVBORw0KGgo= } }
  response: { status: 201, json: { ok: true, id: "{id}", rev: 2-b } }
  verify: { capture: { new-rev: $.rev } }

- description: can_download_photo
  request: { method: get, uri: "/notes/{id}/sea.png", cookies: { AuthSession: "{session}" } }
  response: { headers: { Content-Type: image/png }, base64: iVBORw0KGgo= }

- description: can_list_notes
  request: { method: get, uri: /notes/_all_docs?include_docs=true, cookies: { AuthSession: "{session}" } }
  response: { json: { total_rows: 2, rows: [{ id: "{id}", doc: { title: sea } }, { doc: { title: sky } }] } }
  verify: { necessity: true, match: { $.rows: anyOrder } }

- description: can_delete_note
  request: { method: delete, uri: "/notes/{id}?rev={new-rev}", cookies: { AuthSession: "{session}" } }
  response: { json: { ok: true, id: "{id}" } }
  verify: { necessity: true }

- description: deleted_note_is_gone
  after: can_delete_note
  request: { method: get, uri: "/notes/{id}", cookies: { AuthSession: "{session}" } }
  response: { status: 404, json: { error: not_found } }
  verify: { necessity: true }
